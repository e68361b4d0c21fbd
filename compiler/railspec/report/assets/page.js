// Joins the page's lists and tables to its diagrams.

const data = JSON.parse(document.getElementById("data").textContent);
const trainPanel = document.getElementById("train");
const eventButtons = new Map();

/** The diagram of one plan, with the buttons of its list of decisions. */
function showPlan(id, planData, listId) {
  const diagram = new Diagram(document.getElementById(id), planData);
  for (const [list, events] of [
    ["incidents", planData.incidents],
    [listId, planData.decisions],
  ]) {
    document.querySelectorAll(`#${list} button`).forEach((button, index) => {
      eventButtons.set(events[index], button);
      button.addEventListener("click", () => diagram.showEvent(events[index]));
    });
  }
  diagram.element.addEventListener("choose", ({ detail: { trains, event } }) => {
    document.querySelector("[aria-current]")?.removeAttribute("aria-current");
    const button = eventButtons.get(event);
    if (button) {
      button.setAttribute("aria-current", "true");
      // Only the list scrolls: the page stays where the reader has it.
      const list = button.closest(".events");
      const top = button.offsetTop;
      list.scrollTop = clamp(list.scrollTop, top + button.offsetHeight - list.clientHeight, top);
    }
    trainPanel.hidden = !trains.length;
    trainPanel.replaceChildren(...trains.flatMap((train) => trainDetails(planData, train)));
  });
  return diagram;
}

const diagram = showPlan("diagram", data, "decisions");
if (data.rival) linkDiagrams([diagram, showPlan("rival-diagram", data.rival, "rival-decisions")]);
if (data.crews) showCrews(data);
if (data.journeys?.length) showJourneys(document.getElementById("journeys"), data.journeys, data.stations);
if (data.flows) showFlows(document.getElementById("flows"), data.flows, data.stations);

for (const button of document.querySelectorAll("[data-train]")) {
  button.addEventListener("click", () => {
    diagram.showTrain(data.trains[button.dataset.train].name);
    diagram.element.scrollIntoView({ block: "nearest" });
  });
}
