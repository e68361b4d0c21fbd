// Loads on the diagram. A simulated train has `loads`: [aboard, capacity or null, left behind] for each run.

const LOAD_SHADES = 5;

/** Even steps up to the greatest load: of the share of capacity if every run has one, and else of people. */
function loadScale(data) {
  const loads = data.trains.flatMap((train) => train.loads ?? []);
  if (!loads.length) return null;
  const shares = loads.every(([, capacity]) => capacity);
  const amount = ([aboard, capacity]) => (shares ? (100 * aboard) / capacity : aboard);
  const least = Math.max(1, loads.reduce((most, load) => Math.max(most, amount(load)), 0) / LOAD_SHADES);
  const power = 10 ** Math.floor(Math.log10(least));
  const step = [1, 2, 2.5, 3, 4, 5, 7.5, 10].map((factor) => factor * power).find((each) => each >= least);
  const shade = (load) => Math.min(LOAD_SHADES - 1, Math.floor(amount(load) / step));
  // The last call has no run, and takes the shade of the one that brings the train there.
  const shades = ({ loads: own }) => own && [...own, own.at(-1)].map((load) => `load-${shade(load)}`);
  return { step, shares, shades, anyLeftBehind: loads.some((load) => load[2]) };
}

function loadLegend({ step, shares, anyLeftBehind }) {
  const keys = Array.from({ length: LOAD_SHADES }, (_, shade) =>
    html(
      "li",
      {},
      html("i", { class: `key colour-load-${shade}` }),
      `${figureText(shade * step)}–${figureText((shade + 1) * step)}${shares ? "%" : ""}`,
    ),
  );
  return html(
    "ul",
    { class: "legend loads" },
    html("li", {}, shares ? "Load, of capacity" : "People aboard"),
    ...keys,
    ...(anyLeftBehind ? [html("li", {}, html("b", { class: "left-behind" }, "▲ "), "people left behind")] : []),
  );
}

const aboardText = ([aboard, capacity]) =>
  figureText(aboard) + (capacity ? ` (${Math.round((100 * aboard) / capacity)}%)` : "");

const aboardAfter = (train, call, event) => (event.name === "arrives" ? "" : aboardText(train.loads[call]));

/** For the tooltip. The pointer may be on either run, so both are given. */
function loadDetails(train, call) {
  const [arriving, leaving] = [train.loads?.[call - 1], train.loads?.[call]];
  const parts = [arriving && `${aboardText(arriving)} arriving`, leaving && `${aboardText(leaving)} leaving`];
  return [
    (arriving || leaving) && html("p", {}, `Aboard: ${parts.filter(Boolean).join(", ")}`),
    leaving?.[2] && html("p", { class: "lateness" }, `${figureText(leaving[2])} left behind`),
  ].filter(Boolean);
}

function drawLeftBehind(frame, strokes) {
  const marks = strokes.flatMap(({ train, style, points }) =>
    points
      .filter(({ call }, index) => style !== "planned" && train.loads?.[call]?.[2] && points[index + 1]?.call !== call)
      .map(({ time, row }) => `M${frame.x(time).toFixed(1)} ${frame.y(row) - 6}l5.5 10h-11z`),
  );
  return marks.length ? [svg("path", { d: marks.join(""), class: "left-behind" })] : [];
}
