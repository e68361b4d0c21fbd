// The change in disutility, by origin and destination. Each pair has its total on the undisrupted day (`planned`),
// in the result (`after`) and, if the result is a plan, with nothing done (`before`).

function journeyDetails(pair, stations, names, [from, to]) {
  const row = (name, total, style = "") =>
    html(
      "tr",
      { class: style },
      html("td", {}, name),
      html("td", { class: "number" }, figureText(Math.abs(total))),
      html("td", { class: "number" }, eachText(total / pair.passengers)),
    );
  const change = pair[to] - pair[from];
  const rows = Object.entries(names).map(([key, name]) => row(name, pair[key]));
  rows.push(row(change ? (change < 0 ? "Gain" : "Loss") : "No change", change, "total"));
  return [
    html("p", {}, html("b", {}, `${stations[pair.origin]} → ${stations[pair.destination]}`)),
    html("p", { class: "hint" }, `${figureText(pair.passengers)} passenger${pair.passengers === 1 ? "" : "s"}`),
    headedTable(["", "Passenger-seconds", "Each"], rows),
    ...(pair.stranded ? [html("p", { class: "lateness" }, `${figureText(pair.stranded)} never arrive`)] : []),
  ];
}

function showJourneys(element, pairs, stations) {
  const names = { planned: "Undisrupted day", before: "Nothing done", after: element.dataset.result };
  if (pairs[0].before === null) delete names.before;
  const compared = [
    ["planned", "after"],
    ["before", "after"],
    ["planned", "before"],
  ].filter((keys) => keys.every((key) => names[key]));
  const views = compared.map(([from, to]) => [
    `${names[to]} against ${names[from].toLowerCase()}`,
    (pair) => pair[to] - pair[from],
    (pair) => journeyDetails(pair, stations, names, [from, to]),
  ]);
  showPairs(element, pairs, stations, views);
}
