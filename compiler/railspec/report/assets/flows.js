// Who gains and loses, by origin and destination. Each flow has [loss, stranded] in the `chosen` plan and,
// if there are two plans, in its `rival`, the least-delay plan.

const figureText = (value) => value.toLocaleString("en", { maximumFractionDigits: Math.abs(value) < 100 ? 1 : 0 });
const shortFigure = (value) => value.toLocaleString("en", { notation: "compact", maximumSignificantDigits: 2 });
const eachText = (seconds) => (Math.abs(seconds) < 10 ? `${figureText(Math.abs(seconds))}s` : durationText(seconds));

function flowDetails(flow, stations) {
  const row = (name, loss, style = "") =>
    html(
      "tr",
      { class: style },
      html("td", {}, name),
      html("td", { class: "number" }, figureText(Math.abs(loss))),
      html("td", { class: "number" }, eachText(loss / flow.passengers)),
    );
  const plans = flow.rival
    ? [
        ["the least-delay plan", flow.rival],
        ["the passenger plan", flow.chosen],
      ]
    : [["the plan", flow.chosen]];
  const rows = plans.map(([name, [loss]]) => row(`Lost in ${name}`, loss));
  const change = flow.rival ? flow.chosen[0] - flow.rival[0] : 0;
  if (change) rows.push(row(change < 0 ? "Gain" : "Loss", change, "total"));
  const journey = html("b", {}, `${stations[flow.origin]} → ${stations[flow.destination]}`);
  const people = `${figureText(flow.passengers)} passenger${flow.passengers === 1 ? "" : "s"}`;
  return [
    html("p", {}, journey),
    html("p", { class: "hint" }, people),
    headedTable(["", "Passenger-seconds", "Each"], rows),
    ...plans
      .filter(([, [, stranded]]) => stranded)
      .map(([name, [, stranded]]) => html("p", { class: "lateness" }, `${figureText(stranded)} stranded in ${name}`)),
  ];
}

function showFlows(element, flows, stations) {
  const views = flows[0].rival
    ? [
        ["Passenger plan against least-delay plan", (flow) => flow.chosen[0] - flow.rival[0]],
        ["Least-delay plan against timetable", (flow) => flow.rival[0]],
        ["Passenger plan against timetable", (flow) => flow.chosen[0]],
      ]
    : [["Plan against timetable", (flow) => flow.chosen[0]]];
  const details = (flow) => flowDetails(flow, stations);
  showPairs(element, flows, stations, views.map((view) => [...view, details]));
}

/** A heat map of pairs of stations. A view is [name, a pair's passenger-seconds lost, a pair's tooltip]. */
function showPairs(element, flows, stations, views) {
  const used = (end) => [...new Set(flows.map((flow) => flow[end]))].sort((one, other) => one - other);
  const [origins, destinations] = [used("origin"), used("destination")];
  const [rowOf, columnOf] = [origins, destinations].map((list) => new Map(list.map((each, index) => [each, index])));
  const chooser = (label, texts) => html("select", { "aria-label": label }, ...texts.map((text) => html("option", {}, text)));
  const view = chooser("Compare", views.map(([name]) => name));
  const measure = chooser("Measure", ["All passengers together", "Each passenger, on average"]);
  view.hidden = views.length < 2;
  const sheet = html("div");
  element.append(html("div", { class: "choosers" }, view, measure), sheet);
  const map = new HeatMap(sheet, {
    rows: origins.map((station) => stations[station]),
    columns: destinations.map((station) => stations[station]),
    rowTitle: "From",
    columnTitle: "To",
  });
  const draw = () => {
    const each = measure.selectedIndex === 1;
    const cells = flows.map((flow) => ({
      flow,
      row: rowOf.get(flow.origin),
      column: columnOf.get(flow.destination),
      value: views[view.selectedIndex][1](flow) / (each ? flow.passengers : 1),
    }));
    const unit = each ? "seconds a passenger" : "passenger-seconds";
    const describe = (cell) => views[view.selectedIndex][2](cell.flow);
    map.show({ cells, describe, format: shortFigure, below: "gain", above: "lose", unit });
  };
  for (const select of [view, measure]) select.addEventListener("change", draw);
  draw();
}
