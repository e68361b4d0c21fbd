// A time-distance diagram with its own controls. It keeps all its state, so a page may hold several.
//
//   const diagram = new Diagram(element, data);    // data as diagram_data.py makes it
//   diagram.showTrain(name); diagram.showEvent(data.decisions[0]); diagram.setPeriod(start, end);
//   diagram.setLine(index); diagram.lift(names);
//
// The element sends "periodchange" with { start, end }, "linechange" with { line }, and "choose" with { trains, event }.

const SHORTEST_PERIOD = 180;
const ROW_MARGIN = 31;

class Diagram {
  constructor(element, data) {
    this.element = element;
    this.data = data;
    for (const train of data.trains) {
      train.delay = worstDelay(train);
      train.colour = data.services[train.service].colour;
      for (const running of [train.planned, timesOf(train)]) {
        running.colours = train.stations.map((_, call) => data.services[serviceAt(running, call)].colour);
      }
    }
    this.views = data.lines.map((line) => lineView(line, data));
    this.extent = wholePeriod(data);
    this.loadScale = loadScale(data);
    this.chosen = { trains: [], event: null };
    this.#build();
    this.#setView(this.views.reduce((best, view) => (view.disruption > best.disruption ? view : best)));
    this.showDisruption();
    this.#draw();
    new ResizeObserver(() => element.clientWidth !== this.laidOutWidth && this.#layOut()).observe(element);
    addEventListener("beforeprint", () => this.#fitPaper(true));
    addEventListener("afterprint", () => this.#fitPaper(false));
  }

  setPeriod(start, end) {
    const [first, last] = this.extent;
    const length = clamp(end - start, SHORTEST_PERIOD, last - first);
    this.start = clamp((start + end - length) / 2, first, last - length);
    this.end = this.start + length;
    this.#point(null);
    this.pending ||= requestAnimationFrame(() => this.#draw());
    this.element.dispatchEvent(
      new CustomEvent("periodchange", { detail: { start: this.start, end: this.end } }),
    );
  }

  setLine(index) {
    this.#setView(this.views[index]);
  }

  /** Colours each run by its load, or else by its service. */
  setByLoad(on) {
    for (const train of this.data.trains) train.shades = on ? this.loadScale.shades(train) : undefined;
    this.element.classList.toggle("by-load", on);
    this.#point(null);
    this.#draw();
  }

  /** Picks out trains where they are, and tells nobody. */
  lift(names) {
    this.chosen = { trains: this.#named([...new Set(names)]), event: null };
    this.#draw();
  }

  /** As much of the disrupted period as stays readable at this width. */
  showDisruption() {
    const [start, end] = disruptedPeriod(this.data) ?? this.extent;
    const margin = clamp((end - start) / 20, 240, 480);
    const first = Math.max(start - margin, this.extent[0]);
    this.setPeriod(first, first + clamp(end + margin - first, 1800, Math.max(2400, this.width * 10)));
  }

  /** Picks out a train, on a line that it uses. Returns whether there is one of that name. */
  showTrain(name) {
    const trains = this.#named([name]);
    const strokesOn = (view) => view.strokes.filter((stroke) => trains.includes(stroke.train));
    const view = [this.view, ...this.views].find((each) => strokesOn(each).length);
    if (!view) return false;
    this.#setView(view);
    this.#choose(trains);
    const times = strokesOn(view).flatMap(({ points }) => [points[0].time, points.at(-1).time]);
    const [start, end] = [Math.min(...times) - 240, Math.max(...times) + 240];
    const half = Math.max(end - start, Math.min(this.end - this.start, this.width * 10)) / 2;
    this.setPeriod((start + end) / 2 - half, (start + end) / 2 + half);
    return true;
  }

  /** Picks out a decision or an incident, on the line that shows most of its trains. */
  showEvent(event) {
    const trains = this.#named(event.trains);
    const shown = (view) =>
      trains.filter((train) => view.strokes.some((each) => each.train === train)).length;
    const views = [this.view, ...this.views].filter((view) =>
      view.marks.some((mark) => mark.event === event),
    );
    this.#setView(views.sort((one, other) => shown(other) - shown(one))[0] ?? this.view);
    this.#choose(trains, event);
    const [start, end] = [event.time ?? event.start, event.time ?? event.end ?? event.start];
    const half = Math.max(Math.min(this.end - this.start, 3000), (end - start) * 1.3) / 2;
    this.setPeriod((start + end) / 2 - half, (start + end) / 2 + half);
    const mark = this.view.marks.find((each) => each.event === event);
    this.labels.children[mark?.row]?.scrollIntoView({ block: "nearest" });
  }

  #named(names) {
    return names.flatMap((name) => this.data.trains.filter((train) => train.name === name));
  }

  #build() {
    const zoom = (factor, x = this.width / 2) => {
      const length = clamp(
        (this.end - this.start) / factor,
        SHORTEST_PERIOD,
        this.extent[1] - this.extent[0],
      );
      const start = this.#frame().time(x) - (length * x) / this.width;
      this.setPeriod(start, start + length);
    };
    const pan = (pixels) => {
      const shift = pixels * this.#frame().secondsPerPixel;
      this.setPeriod(this.start - shift, this.end - shift);
    };
    const reset = () => this.showDisruption();
    const clear = () => this.#choose([]);
    this.controls = diagramControls(this.data, {
      zoom,
      reset,
      clear,
      step: (share) => pan(-share * this.width),
      whole: () => this.setPeriod(...this.extent),
      find: (name) => this.showTrain(name),
      line: (index) => this.setLine(index),
      byLoad: this.loadScale && ((on) => this.setByLoad(on)),
    });
    this.axis = svg("svg", { class: "axis", "aria-hidden": true });
    this.labels = html("div", { class: "stations" });
    this.tracks = svg("svg", { class: "tracks", "aria-hidden": true });
    // The pointer has a picture of its own, so that hovering does not repaint every train.
    this.picture = svg("svg", { "aria-hidden": true });
    this.pointer = svg("svg", { class: "pointer", "aria-hidden": true });
    this.tooltip = html("div", { class: "tooltip", hidden: "" });
    const about = "Time-distance diagram. Left and right arrows move it, plus and minus zoom, 0 resets it.";
    this.plot = html("div", { class: "plot", tabindex: 0, role: "application", "aria-label": about });
    this.plot.append(this.picture, this.pointer, this.tooltip);
    this.sheet = html("div", { class: "sheet" }, this.axis, this.labels, this.tracks, this.plot);
    this.element.classList.add("diagram");
    this.element.append(this.controls.element, this.sheet);
    if (this.loadScale) this.element.append(loadLegend(this.loadScale));
    listenForGestures(this.plot, {
      pan,
      zoom,
      reset,
      clear,
      leave: () => this.#point(null),
      point: (...place) => this.#point(this.#targetAt(...place)),
      pick: (...place) => {
        const target = this.#targetAt(...place);
        this.#choose(this.#named(target?.event?.trains ?? [target?.train?.name]), target?.event);
        this.#point(target);
      },
    });
  }

  #setView(view) {
    if (view === this.view) return;
    this.view = view;
    this.controls.setLine(this.views.indexOf(view));
    const { stations, major } = view.line;
    const label = (station, row) =>
      html("span", major[row] ? { class: "major" } : {}, this.data.stations[station]);
    this.labels.replaceChildren(...stations.map(label));
    this.#layOut();
    this.element.dispatchEvent(new CustomEvent("linechange", { detail: { line: this.views.indexOf(view) } }));
  }

  /** Measures the stations' names, wrapped if need be, and spaces the rows so that none touch. */
  #layOut() {
    const labels = [...this.labels.children];
    this.laidOutWidth = this.element.clientWidth;
    this.labels.style.maxWidth = `${clamp(this.sheet.clientWidth * 0.26, 70, 190)}px`;
    const heights = labels.map((label) => label.offsetHeight);
    const wanted = Math.min(clamp(innerHeight - 410, 380, 720), 110 * (labels.length - 1));
    const top = Math.max(ROW_MARGIN, Math.ceil(heights[0] / 2));
    this.rowY = rowOffsets(this.view.line.positions, heights, wanted).map((offset) => top + offset + 0.5);
    this.height = Math.ceil(this.rowY.at(-1) + Math.max(ROW_MARGIN, heights.at(-1) / 2));
    labels.forEach((label, row) => (label.style.marginTop = `${this.rowY[row] - heights[row] / 2}px`));
    this.plot.style.height = `${this.height}px`;
    this.width = Math.max(1, this.plot.clientWidth);
    this.tracks.replaceChildren(...drawTracks(this.#frame(), this.view.line));
    this.#point(null);
    if (this.start !== undefined) this.#draw();
  }

  /** Printing gives no chance to measure the paper, so draw at a size that fits A4 and Letter. */
  #fitPaper(printing) {
    const style = this.sheet.style;
    style.zoom = "";
    style.width = printing ? "690px" : "";
    this.#layOut();
    if (printing && this.height > 700) {
      const scale = 700 / this.height;
      style.width = `${690 / scale}px`;
      this.#layOut();
      style.zoom = scale;
    }
  }

  #frame() {
    const { start, end, width, height, rowY } = this;
    const secondsPerPixel = (end - start) / width;
    return {
      start,
      end,
      width,
      height,
      secondsPerPixel,
      lastRow: rowY.length - 1,
      x: (time) => (time - start) / secondsPerPixel,
      y: (row) => rowY[row],
      time: (x) => start + x * secondsPerPixel,
    };
  }

  #draw() {
    cancelAnimationFrame(this.pending);
    this.pending = 0;
    const [frame, view, { trains, event }] = [this.#frame(), this.view, this.chosen];
    const strokes = view.strokes.filter(
      ({ points }) => points[0].time <= frame.end && points.at(-1).time >= frame.start,
    );
    const chosen = strokes.filter((stroke) => trains.includes(stroke.train));
    const others = strokes.filter((stroke) => !trains.includes(stroke.train));
    const crowded = strokes.length > frame.width / 6;
    const space = labelSpace(frame);
    const marks = drawMarks(frame, view.marks, space, event);
    const chosenNames = drawNames(frame, chosen, space, 6);
    const otherNames = crowded ? [] : drawNames(frame, [...others].reverse(), space);
    this.placedMarks = marks.placed;
    this.axis.replaceChildren(...drawAxis(frame, this.data.now));
    this.picture.classList.toggle("crowded", crowded);
    this.picture.classList.toggle("undisturbed", !this.data.trains.some((train) => train.delay));
    this.picture.replaceChildren(
      ...drawGrid(frame, view.line, this.data.now),
      ...drawIncidentAreas(frame, view.incidents),
      svg(
        "g",
        chosen.length ? { class: "dimmed" } : {},
        ...drawTurnbacks(frame, view.turnbacks),
        ...drawStrokes(frame, others),
        ...otherNames,
      ),
      svg("g", { class: "lifted" }, ...drawStrokes(frame, chosen), ...chosenNames),
      ...(this.element.matches(".by-load") ? drawLeftBehind(frame, strokes) : []),
      ...marks.nodes,
    );
  }

  #choose(trains, event = null) {
    this.chosen = { trains, event };
    this.#point(null);
    this.#draw();
    this.element.dispatchEvent(new CustomEvent("choose", { detail: this.chosen }));
  }

  #targetAt(x, y, reach) {
    const frame = this.#frame();
    const placed = this.placedMarks.find((each) => Math.hypot(each.x - x, each.y - y) <= each.reach);
    if (placed) return { event: placed.mark.event, x, y };
    const nearest = nearestCall(this.view.strokes, frame, x, y, reach);
    return nearest && { ...nearest, x, y };
  }

  /** Lifts what is under the pointer and shows its details. */
  #point(target) {
    this.tooltip.hidden = !target;
    this.plot.classList.toggle("pointing", Boolean(target));
    this.pointer.replaceChildren();
    if (!target) return;
    const { event, train, point } = target;
    const frame = this.#frame();
    if (event) {
      this.tooltip.replaceChildren(
        html("p", {}, html("b", {}, clockTime(event.time ?? event.start)), ` ${event.text}`),
      );
    } else {
      this.tooltip.replaceChildren(...callDetails(this.data, train, point.call));
      const strokes = drawStrokes(
        frame,
        this.view.strokes.filter((stroke) => stroke.train === train),
      );
      const dot = svg("circle", {
        cx: frame.x(point.time),
        cy: frame.y(point.row),
        r: 4.5,
        class: `colour-${(train.shades ?? timesOf(train).colours)[point.call]}`,
      });
      this.pointer.append(svg("g", { class: "lifted" }, ...strokes), dot);
    }
    placeTooltip(this.tooltip, target.x, target.y);
  }
}
