// The crew plans side by side. They share one stretch of time, one line and one chosen crew.

function showCrews(data) {
  const { names, plans } = data.crews;
  const sheets = [...document.querySelectorAll(".crew-sheet")];
  const duties = plans.flatMap((plan) => plan.duties);
  const everyone = [...names.keys()];
  const changed = everyone.filter((crew) => duties.some((duty) => duty.crew === crew && (duty.changed || duty.stranded)));

  function timeSpan(crews) {
    const work = [
      ...duties.filter((duty) => crews.includes(duty.crew)).flatMap((duty) => [...duty.planned, ...duty.work]),
      ...plans.flatMap((plan) => plan.uncovered),
    ];
    const start = work.reduce((least, each) => Math.min(least, each.departure), work[0]?.departure ?? 0);
    const end = work.reduce((most, each) => Math.max(most, each.arrival), start + 600);
    return { start: start - (end - start) * 0.02, end: end + (end - start) * 0.06 };
  }

  const opening = changed.length ? changed : everyone;
  const view = { line: data.lines[0], crews: opening, ...timeSpan(opening) };
  const day = timeSpan(everyone);
  let chosen = null;
  let frame = 0;

  function fade() {
    for (const node of document.querySelectorAll(".crew-sheet [data-crew]")) {
      node.classList.toggle("faded", chosen !== null && Number(node.dataset.crew) !== chosen);
    }
  }
  function draw() {
    sheets.forEach((sheet, index) => drawCrewSheet(sheet, plans[index], view, data));
    fade();
  }
  function show(changes) {
    Object.assign(view, changes);
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(draw);
  }
  function showTimes(middle, length) {
    const half = clamp(length, 600, day.end - day.start) / 2;
    const centre = clamp(middle, day.start + half, day.end - half);
    show({ start: centre - half, end: centre + half });
  }
  const zoom = (factor) => showTimes((view.start + view.end) / 2, (view.end - view.start) * factor);

  const listening = (node, event, listener) => (node.addEventListener(event, listener), node);
  const button = (text, label, action) => listening(html("button", { type: "button", "aria-label": label }, text), "click", action);
  const options = (texts) => texts.map((text) => html("option", {}, text));
  const crewChooser = html("select", { "aria-label": "Follow a crew" }, ...options(["Follow a crew…", ...names]));
  function choose(crew) {
    chosen = crew;
    crewChooser.selectedIndex = crew === null ? 0 : crew + 1;
    fade();
  }
  const controls = document.getElementById("crew-controls");
  if (data.lines.length > 1) {
    const chooser = html("select", { "aria-label": "Line of the crew diagrams" }, ...options(data.lines.map((line) => line.name)));
    controls.append(listening(chooser, "change", () => show({ line: data.lines[chooser.selectedIndex] })));
  }
  controls.append(
    listening(crewChooser, "change", () => choose(crewChooser.selectedIndex ? crewChooser.selectedIndex - 1 : null)),
    button("+", "Show less time", () => zoom(0.6)),
    button("−", "Show more time", () => zoom(1 / 0.6)),
    button("Fit", "Fit the duties", () => show(timeSpan(view.crews))),
  );
  if (opening.length < everyone.length) {
    const box = html("input", { type: "checkbox" });
    listening(box, "change", () => {
      const crews = box.checked ? everyone : opening;
      show({ crews, ...timeSpan(crews) });
    });
    controls.append(html("label", {}, box, `Bars for all ${everyone.length} crews`));
  }

  const panels = document.getElementById("crew-plans");
  let drag = null;
  let dragged = false;
  panels.addEventListener("pointerdown", (event) => {
    const canvas = event.target.closest("svg");
    dragged = false;
    drag = canvas && { x: event.clientX, width: canvas.getBoundingClientRect().width, ...view };
  });
  addEventListener("pointermove", (event) => {
    if (!drag || !event.buttons || (!dragged && Math.abs(event.clientX - drag.x) < 4)) return;
    dragged = true;
    const length = drag.end - drag.start;
    showTimes(drag.start + length * (0.5 - (event.clientX - drag.x) / drag.width), length);
  });
  addEventListener("pointerup", () => (drag = null));
  panels.addEventListener("click", (event) => {
    const crew = event.target.closest("[data-crew]")?.dataset.crew;
    if (event.target.closest("svg") ? dragged : crew === undefined) return;
    choose(crew === undefined || Number(crew) === chosen ? null : Number(crew));
  });
  for (const node of panels.querySelectorAll("[data-crew]")) paintCrew(node, Number(node.dataset.crew));

  draw();
  addEventListener("resize", () => show({}));
  matchMedia("print").addEventListener("change", draw);
}
