// The bar above a diagram. `actions` has line(index), find(name), clear(), step(share), zoom(factor),
// reset(), whole() and, if there are loads, byLoad(on).

let controlBars = 0;

function diagramControls(data, actions) {
  const button = (text, label, action) => {
    const node = html("button", { type: "button", title: label, "aria-label": label }, text);
    node.addEventListener("click", action);
    return node;
  };
  const chooser = html(
    "select",
    { "aria-label": "Line" },
    ...data.lines.map((line) => html("option", {}, line.name)),
  );
  chooser.hidden = data.lines.length < 2;
  chooser.addEventListener("change", () => actions.line(chooser.selectedIndex));

  const colouring = html("select", { "aria-label": "Colour" }, html("option", {}, "Colour by service"), html("option", {}, "Colour by load"));
  colouring.addEventListener("change", () => actions.byLoad(colouring.selectedIndex === 1));

  const names = [...new Set(data.trains.map((train) => train.name))];
  const list = html(
    "datalist",
    { id: `train-names-${controlBars++}` },
    ...names.map((value) => html("option", { value })),
  );
  const search = html("input", {
    type: "search",
    list: list.id,
    placeholder: "Find a train",
    "aria-label": "Find a train",
  });
  const answer = html("span", { class: "hint", role: "status" });
  const find = (settleForPart) => {
    const key = searchKey(search.value);
    answer.textContent = "";
    if (!key) return actions.clear();
    const holding = names.filter((name) => searchKey(name).includes(key));
    const whole =
      holding.find((name) => name === search.value) ?? holding.find((name) => searchKey(name) === key);
    const name = whole ?? (settleForPart ? holding[0] : undefined);
    if (name !== undefined) actions.find(name);
    else if (!holding.length) answer.textContent = "No such train";
  };
  search.addEventListener("input", () => find(false));
  search.addEventListener("keydown", (event) => event.key === "Enter" && !event.isComposing && find(true));

  const steps = html(
    "span",
    { class: "group" },
    button("←", "Earlier", () => actions.step(-0.25)),
    button("→", "Later", () => actions.step(0.25)),
    button("−", "Zoom out", () => actions.zoom(1 / 1.5)),
    button("+", "Zoom in", () => actions.zoom(1.5)),
  );
  const periods = html(
    "span",
    { class: "group" },
    button("Reset", "Reset the view", actions.reset),
    button("Whole day", "Whole day", actions.whole),
  );
  return {
    element: html("div", { class: "controls" }, chooser, ...(actions.byLoad ? [colouring] : []), search, list, answer, steps, periods),
    setLine: (index) => (chooser.selectedIndex = index),
  };
}
