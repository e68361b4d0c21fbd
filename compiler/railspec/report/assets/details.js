// A train in words and tables: one call for the tooltip, or all of them.

function trainHeading(data, train) {
  const ends = [train.stations[0], train.stations.at(-1)].map((station) => data.stations[station]);
  const onward = data.trains[train.turnsInto];
  const remark = train.cancelled ? ", cancelled" : onward ? `, turns into ${onward.name}` : "";
  const services = train.stations.map((_, call) => serviceAt(timesOf(train), call));
  const changes = services.map((service, call) => {
    if (service === services[call - 1]) return "";
    const { name } = data.services[service];
    return call ? `, ${name} from ${data.stations[train.stations[call]]}` : name;
  });
  const about = `${changes.join("")}, ${ends.join(" → ")}${remark}`;
  return [
    html("i", { class: `key colour-${train.colour}` }),
    html("b", {}, train.name),
    " ",
    html("small", {}, about),
  ];
}

/** The events of a call, each with its name and its planned and new times. */
function callEvents(train, call) {
  const event = (name, times) => ({
    name,
    planned: train.planned[times][call],
    time: timesOf(train)[times][call],
  });
  if (timesOf(train).passes.includes(call)) return [event("passes", "departures")];
  const events = [event("arrives", "arrivals"), event("leaves", "departures")];
  return events.slice(call === 0 ? 1 : 0, call === train.stations.length - 1 ? 1 : 2);
}

function platformText(train, call) {
  const [planned, used] = [train.planned.platforms[call], timesOf(train).platforms[call]];
  return planned && planned !== used ? `${used} instead of ${planned}` : used;
}

/** A stop or a pass that was not planned, and the track that the train leaves on. */
function callRemarks(train, call) {
  const [planned, used] = [train.planned, timesOf(train)];
  const [passed, passes] = [planned, used].map((running) => running.passes.includes(call));
  const [plannedTrack, track] = [planned, used].map((running) => running.tracks?.[call]);
  return [
    passed !== passes && (passes ? "planned to stop" : "extra stop"),
    track && `${track} track${track === plannedTrack ? "" : ` instead of ${plannedTrack}`}`,
  ].filter(Boolean);
}

function eventCells(train, { name, planned, time }) {
  const late = time > planned;
  const delay = train.cancelled ? "cancelled" : late ? `+${durationText(time - planned)}` : "on time";
  return [
    html("td", { class: "quiet" }, name),
    html("td", {}, clockTime(planned)),
    html("td", {}, train.cancelled ? "" : clockTime(time)),
    html("td", { class: late ? "number lateness" : "number quiet" }, delay),
  ];
}

function headedTable(headings, rows) {
  const cells = headings.map((text) => html("th", ["Delay", "Aboard", "Passenger-seconds", "Each"].includes(text) ? { class: "number" } : {}, text));
  return html("table", {}, html("thead", {}, html("tr", {}, ...cells)), html("tbody", {}, ...rows));
}

function callDetails(data, train, call) {
  const platform = platformText(train, call);
  const rows = callEvents(train, call).map((event) => html("tr", {}, ...eventCells(train, event)));
  return [
    html("p", {}, ...trainHeading(data, train)),
    html(
      "p",
      {},
      html("b", {}, data.stations[train.stations[call]]),
      platform ? `, platform ${platform}` : "",
      ...callRemarks(train, call).map((remark) => `, ${remark}`),
    ),
    headedTable(["", "Planned", "New", "Delay"], rows),
    ...loadDetails(train, call),
  ];
}

function trainDetails(data, train) {
  const rows = train.stations.flatMap((station, call) =>
    callEvents(train, call).map((event, index) =>
      html(
        "tr",
        index ? { class: "continued" } : {},
        html("th", { scope: "row" }, index ? "" : data.stations[station]),
        ...eventCells(train, event),
        html("td", {}, index ? "" : [platformText(train, call), ...callRemarks(train, call)].filter(Boolean).join(", ")),
        ...(train.loads ? [html("td", { class: "number" }, aboardAfter(train, call, event))] : []),
      ),
    ),
  );
  const table = headedTable(["Station", "", "Planned", "New", "Delay", "Platform", ...(train.loads ? ["Aboard"] : [])], rows);
  return [html("h2", {}, ...trainHeading(data, train)), html("div", { class: "scroll" }, table)];
}

/** Puts a tooltip beside a pixel of its parent, on the side where it stays in sight. */
function placeTooltip(tooltip, x, y) {
  const [width, height] = [tooltip.offsetWidth, tooltip.offsetHeight];
  const box = tooltip.parentElement.getBoundingClientRect();
  const left = x + 16 + width <= box.width ? x + 16 : x - 16 - width;
  const fitsBelow = y + 18 + height <= Math.min(box.height, innerHeight - box.top);
  tooltip.style.left = `${Math.max(left, 6 - box.left)}px`;
  tooltip.style.top = `${fitsBelow ? y + 18 : y - 18 - height}px`;
}
