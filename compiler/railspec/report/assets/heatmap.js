// A heat map with a diverging scale. It knows nothing of railways, and a page may hold several.
//
//   const map = new HeatMap(element, { rows, columns, rowTitle, columnTitle });    // lists of labels, and titles
//   map.show({ cells, describe, format, below, above, unit });
//
// A cell is { row, column, value }, and a place with no cell stays blank. `describe(cell)` gives the nodes of its
// tooltip, `format(value)` a figure of the legend, and `below` and `above` name the two sides of zero.

const SHADES = 5;

/** Where each shade after the palest begins: steps of 1, 3, 10, so that one large value does not wash out the rest. */
function shadeSteps(largest) {
  const step = (half) => (half % 2 ? 3 : 1) * 10 ** Math.floor(half / 2);
  let top = Math.ceil(2 * Math.log10(largest)) + 1;
  while (step(top) > largest) top--;
  return Array.from({ length: SHADES - 1 }, (_, shade) => step(top - (SHADES - 2) + shade));
}

class HeatMap {
  constructor(element, { rows, columns, rowTitle, columnTitle }) {
    const labels = (style, texts) =>
      html("div", { class: style }, ...texts.map((text) => html("span", { title: text }, text)));
    this.element = element;
    this.size = { rows: rows.length, columns: columns.length };
    this.rowLabels = labels("rows", rows);
    this.columnLabels = labels("columns", columns);
    const viewBox = `0 0 ${columns.length} ${rows.length}`;
    const about = `Heat map of ${rowTitle} by ${columnTitle}. The arrow keys move between its cells.`;
    this.cells = svg("g");
    this.cursor = svg("g", { class: "cursor" });
    this.plot = svg("svg", { viewBox, tabindex: 0, role: "application", "aria-label": about }, this.cells, this.cursor);
    const corner = html("div", { class: "corner" }, html("span", {}, `${columnTitle} →`), html("span", {}, `${rowTitle} ↓`));
    this.scale = html("div", { class: "scale" });
    this.tooltip = html("div", { class: "tooltip", role: "status", hidden: "" });
    element.classList.add("heatmap");
    element.style.setProperty("--columns", columns.length);
    const sheet = html("div", { class: "sheet" }, corner, this.columnLabels, this.rowLabels, this.plot);
    element.append(this.scale, html("div", { class: "scroll" }, sheet), this.tooltip);
    this.#listen();
    new ResizeObserver(() => this.#fit()).observe(this.scale);
    this.#fit();
  }

  show({ cells, describe, format, below, above, unit }) {
    this.describe = describe;
    this.byPlace = new Map(cells.map((cell) => [`${cell.row} ${cell.column}`, cell]));
    const steps = shadeSteps(cells.reduce((most, cell) => Math.max(most, Math.abs(cell.value)), 0) || 1);
    const shadeOf = (value) =>
      value ? `${value < 0 ? "below" : "above"} shade-${steps.filter((step) => step <= Math.abs(value)).length}` : "zero";
    // One path a shade, since a large network has tens of thousands of cells.
    const paths = new Map();
    for (const { row, column, value } of cells) {
      const shade = shadeOf(value);
      paths.set(shade, `${paths.get(shade) ?? ""}M${column + 0.04} ${row + 0.04}h.92v.92h-.92z`);
    }
    this.cells.replaceChildren(...[...paths].map(([shade, d]) => svg("path", { d, class: shade })));

    const side = (sign, name) => {
      if (!cells.some((cell) => Math.sign(cell.value) === sign)) return [];
      const swatches = [Number.MIN_VALUE, ...steps].map((step, shade) =>
        html("span", { class: shadeOf(sign * step) }, html("small", {}, shade ? format(step) : "")),
      );
      return html("span", { class: `ramp ${sign < 0 ? "leftward" : ""}` }, ...swatches, html("b", {}, name));
    };
    const zero = html("span", { class: "ramp" }, html("span", { class: "zero" }, html("small", {}, "0")));
    this.scale.replaceChildren(...[side(-1, below), zero, side(1, above), html("small", {}, unit)].flat());
    this.#point(null);
  }

  #fit() {
    const room = this.element.clientWidth - this.rowLabels.offsetWidth - 2;
    this.element.style.setProperty("--cell", `${clamp(Math.floor(room / this.size.columns), 14, 44)}px`);
  }

  #listen() {
    const follow = (event) => {
      const box = this.plot.getBoundingClientRect();
      const share = (offset, length, count) => clamp(Math.floor((offset / length) * count), 0, count - 1);
      this.#point({
        row: share(event.clientY - box.top, box.height, this.size.rows),
        column: share(event.clientX - box.left, box.width, this.size.columns),
      });
    };
    this.plot.addEventListener("pointermove", follow);
    this.plot.addEventListener("pointerdown", follow);
    this.plot.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && this.#point(null));
    this.plot.addEventListener("blur", () => this.#point(null));
    this.plot.addEventListener("keydown", (event) => {
      const move = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] }[event.key];
      if (event.key === "Escape") this.#point(null);
      if (!move) return;
      event.preventDefault();
      const { row, column } = this.place ?? { row: 0, column: 0 };
      this.#point({
        row: clamp(row + move[0], 0, this.size.rows - 1),
        column: clamp(column + move[1], 0, this.size.columns - 1),
      });
      this.cursor.lastChild.scrollIntoView({ block: "nearest", inline: "nearest" });
    });
  }

  /** Marks a place, its row and its column, and shows its cell's details. */
  #point(place) {
    this.place = place;
    for (const label of this.element.querySelectorAll(".pointed")) label.classList.remove("pointed");
    const cell = place && this.byPlace.get(`${place.row} ${place.column}`);
    this.tooltip.hidden = !cell;
    this.cursor.replaceChildren();
    if (!place) return;
    const { row, column } = place;
    this.rowLabels.children[row].classList.add("pointed");
    this.columnLabels.children[column].classList.add("pointed");
    const square = svg("rect", { x: column, y: row, width: 1, height: 1 });
    this.cursor.append(svg("path", { d: `M0 ${row + 0.5}H${column}M${column + 0.5} 0V${row}` }), square);
    if (!cell) return;
    this.tooltip.replaceChildren(...this.describe(cell));
    const [box, outer] = [square, this.element].map((node) => node.getBoundingClientRect());
    placeTooltip(this.tooltip, box.left + box.width / 2 - outer.left, box.top + box.height / 2 - outer.top);
  }
}
