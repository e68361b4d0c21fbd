// Joins the page's lists and tables to its diagram.

const data = JSON.parse(document.getElementById("data").textContent);
const diagramElement = document.getElementById("diagram");
const diagram = new Diagram(diagramElement, data);
const trainPanel = document.getElementById("train");

const eventButtons = new Map();
for (const list of ["incidents", "decisions"]) {
  document.querySelectorAll(`#${list} button`).forEach((button, index) => {
    const event = data[list][index];
    eventButtons.set(event, button);
    button.addEventListener("click", () => diagram.showEvent(event));
  });
}

for (const button of document.querySelectorAll("[data-train]")) {
  button.addEventListener("click", () => {
    diagram.showTrain(data.trains[button.dataset.train].name);
    diagramElement.scrollIntoView({ block: "nearest" });
  });
}

diagramElement.addEventListener("choose", ({ detail: { trains, event } }) => {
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
  trainPanel.replaceChildren(...trains.flatMap((train) => trainDetails(data, train)));
});
