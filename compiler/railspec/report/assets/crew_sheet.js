// One crew plan: the train diagram coloured by crew, above each crew's activity bar, on one time axis.

const CREW_AXIS = 20;
const CREW_ROW = 23;
const CREW_TICKS = [60, 300, 600, 900, 1800, 3600, 7200, 14400, 43200];

/** Golden-ratio steps keep neighbours in the roster far apart, over the hues that are not red. */
function paintCrew(node, crew) {
  node.dataset.crew = crew;
  node.style.setProperty("--hue", 55 + 280 * ((0.68 + crew * 0.618034) % 1));
  node.style.setProperty("--shade", [0, 0.08, -0.07][crew % 3]);
  return node;
}

/** `view` has the `line`, the times `start` and `end`, and the `crews` whose bars are shown. */
function drawCrewSheet(sheet, plan, view, data) {
  const names = data.crews.names;
  const labels = html("div", { class: "labels" });
  const canvas = sheet.querySelector("svg") ?? sheet.appendChild(svg("svg", { role: "img" }));
  canvas.setAttribute("aria-label", "Train diagram and activity bars by crew");
  sheet.querySelector(".labels")?.remove();
  sheet.prepend(labels);
  const label = (node, y) => {
    node.style.marginTop = `${y - 7}px`;
    node.title = node.textContent;
    labels.append(node);
  };

  const { stations, positions, major } = view.line;
  const depth = clamp(stations.length * 17, 200, 520);
  const length = positions.at(-1) - positions[0] || 1;
  const ys = positions.map((position) => CREW_AXIS + 10 + (depth * (position - positions[0])) / length);
  const labelled = [];
  for (const index of [...stations.keys()].sort((a, b) => major[b] - major[a])) {
    if (labelled.some((y) => Math.abs(y - ys[index]) < 12)) continue;
    labelled.push(ys[index]);
    label(html("span", { class: major[index] ? "major" : "" }, data.stations[stations[index]]), ys[index]);
  }

  const barsTop = ys.at(-1) + 12 + CREW_AXIS;
  const firstRow = data.crews.plans.some((each) => each.uncovered.length) ? 1 : 0;
  const rowY = (row) => barsTop + 10 + row * CREW_ROW;
  const duties = new Map(plan.duties.map((duty) => [duty.crew, duty]));
  if (firstRow) label(html("span", { class: plan.uncovered.length ? "uncovered" : "" }, "No driver"), rowY(0));
  view.crews.forEach((crew, row) => {
    const button = html("button", { type: "button", class: duties.get(crew)?.changed ? "changed" : "" }, names[crew]);
    label(paintCrew(button, crew), rowY(firstRow + row));
  });

  const height = rowY(firstRow + view.crews.length) - 6;
  canvas.setAttribute("height", height);
  const width = canvas.getBoundingClientRect().width;
  const x = (time) => Math.round((10 * width * (time - view.start)) / (view.end - view.start)) / 10;
  const inView = (work) => work.arrival >= view.start && work.departure <= view.end;
  const journey = (work) =>
    `${work.train} from ${data.stations[work.from]} ${clockTime(work.departure)} ` +
    `to ${data.stations[work.to]} ${clockTime(work.arrival)}`;
  const tip = (crew, work) =>
    svg("title", {}, `${names[crew]} ${work.drives ? "drives" : "rides"} ${journey(work)}`);
  const kind = (work) => `${work.asPlanned ? "as-planned" : "new"} ${work.drives ? "driving" : "riding"}`;

  function background() {
    const step = CREW_TICKS.find((each) => x(view.start + each) >= 52) ?? 86400;
    const nodes = ys.map((y, index) =>
      svg("path", { class: `grid ${major[index] ? "coarse" : ""}`, d: `M0 ${y}H${width}` }),
    );
    const upright = (time) => `M${x(time)} ${CREW_AXIS}V${ys.at(-1) + 6}M${x(time)} ${barsTop}V${height}`;
    for (let time = Math.ceil(view.start / step) * step; time <= view.end; time += step) {
      nodes.push(svg("path", { class: `grid ${time % 3600 ? "" : "coarse"}`, d: upright(time) }));
      if (x(time) < 16 || x(time) > width - 16) continue;
      for (const y of [CREW_AXIS, barsTop]) nodes.push(svg("text", { x: x(time), y: y - 5 }, clockTime(time, false)));
    }
    if (data.now !== null && data.now > view.start) {
      nodes.push(svg("rect", { class: "past", y: CREW_AXIS, width: x(data.now), height }));
      nodes.push(svg("path", { class: "now", d: upright(data.now) }));
    }
    return nodes;
  }

  /** The runs of a piece that lie on this line, each as two points. A ring lists one station twice. */
  function runs(work) {
    return work.way.slice(1).flatMap(([to, arrival], call) => {
      const [from, , departure] = work.way[call];
      for (const [at, station] of stations.entries()) {
        const next = station === from ? [at + 1, at - 1].find((each) => stations[each] === to) : undefined;
        if (next !== undefined) return [[x(departure), ys[at], x(arrival), ys[next]]];
      }
      return [];
    });
  }

  const written = [];
  function line(work, classes, name) {
    const parts = runs(work);
    if (!parts.length) return [];
    const d = parts.map(([x1, y1, x2, y2], at) => `${parts[at - 1]?.[3] === y1 ? "L" : "M"}${x1} ${y1}L${x2} ${y2}`);
    const nodes = [...classes.map((each) => `piece ${each}`), "reach"].map((each) =>
      svg("path", { class: each, d: d.join("") }),
    );
    const reach = 4 * (name?.length ?? 0) + 4;
    const spot = [0.5, 0.25, 0.75]
      .map((share) => parts[Math.floor(share * parts.length)])
      .map(([x1, y1, x2, y2]) => ({ x: (x1 + x2) / 2, y: (y1 + y2) / 2 + 4, reach }))
      .find((at) => written.every((each) => Math.abs(each.x - at.x) > reach + each.reach || Math.abs(each.y - at.y) > 12));
    if (name && spot) {
      written.push(spot);
      nodes.push(svg("text", { class: "crew-name", x: spot.x, y: spot.y }, name));
    }
    return nodes;
  }

  function bar(work, y, classes, title) {
    const left = x(work.departure);
    const span = Math.max(x(work.arrival) - left, 1);
    const nodes = [svg("rect", { class: `stint ${classes}`, x: left, y: y - 7, width: span, height: 12, rx: 2 }, title)];
    if (span > 6.2 * work.train.length + 2) {
      const tone = classes === "new driving" ? "on-colour" : "";
      nodes.push(svg("text", { class: `train-name ${tone}`, x: left + span / 2, y: y + 2.5 }, work.train));
    }
    return nodes;
  }

  function activity(duty, y) {
    const nodes = duty.planned.filter(inView).map((work) => {
      const box = { x: x(work.departure), y: y + 7, width: x(work.arrival) - x(work.departure), height: 4 };
      const title = svg("title", {}, `${names[duty.crew]} was to ${work.drives ? "drive" : "ride"} ${journey(work)}`);
      return svg("rect", { class: `planned-stint ${work.drives ? "" : "riding"}`, ...box }, title);
    });
    duty.work.slice(1).forEach((work, before) => {
      const since = duty.work[before].arrival;
      const title = svg("title", {}, `${durationText(work.departure - since)} at ${data.stations[work.from]}`);
      nodes.push(svg("path", { class: "resting", d: `M${x(since)} ${y - 1}H${x(work.departure)}` }, title));
    });
    nodes.push(...duty.work.filter(inView).flatMap((work) => bar(work, y, kind(work), tip(duty.crew, work))));
    if (duty.stranded) {
      const end = duty.work.at(-1)?.arrival ?? duty.planned[0]?.departure ?? view.start;
      nodes.push(svg("text", { class: "stranded", x: x(end) + 4, y: y + 3 }, "stranded"));
    }
    return paintCrew(svg("g", {}, ...nodes), duty.crew);
  }

  // Drawn last, so that nothing hides them, but named first, so that no other name takes their place.
  const uncovered = plan.uncovered.filter(inView).map((work) => {
    const title = () => svg("title", {}, `No driver for ${journey(work)}: ${work.why}`);
    const marks = [...line(work, ["", "stripes"], `${work.train}: no driver`), ...bar(work, rowY(0), "new driving", title())];
    return svg("g", { class: "uncovered" }, title(), ...marks);
  });
  const lines = [true, false].flatMap((asPlanned) =>
    plan.duties.flatMap((duty) =>
      duty.work
        .filter((work) => work.asPlanned === asPlanned && inView(work))
        .map((work) => {
          const name = asPlanned || !work.drives ? null : names[duty.crew];
          return paintCrew(svg("g", {}, tip(duty.crew, work), ...line(work, [kind(work)], name)), duty.crew);
        }),
    ),
  );
  const bars = view.crews.flatMap((crew, row) => (duties.has(crew) ? [activity(duties.get(crew), rowY(firstRow + row))] : []));
  canvas.replaceChildren(...background(), ...lines, ...bars, ...uncovered);
  for (const name of canvas.querySelectorAll(".crew-name")) {
    canvas.appendChild(name.parentNode.cloneNode()).append(name);
  }
}
