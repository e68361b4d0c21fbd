// The layers of a diagram, as SVG. A frame turns times and rows into pixels; diagram.css has the colours.

const TICKS = [10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400];
const tickAtLeast = (seconds) => TICKS.find((tick) => tick >= seconds) ?? Math.ceil(seconds / 86400) * 86400;
const labelledTick = (frame) => tickAtLeast(frame.secondsPerPixel * (frame.width < 500 ? 46 : 72));

function* ticks(frame, step) {
  for (let time = Math.ceil(frame.start / step) * step; time <= frame.end; time += step) yield time;
}

/** Remembers where labels stand. `claim` takes a box if it is free and inside the frame. */
function labelSpace(frame) {
  const taken = [];
  return {
    claim(x, y, width, height) {
      const box = { left: x - width / 2, right: x + width / 2, top: y - height / 2, bottom: y + height / 2 };
      const outside = box.left < 0 || box.right > frame.width || box.top < 0 || box.bottom > frame.height;
      const meets = (other) =>
        box.left < other.right && other.left < box.right && box.top < other.bottom && other.top < box.bottom;
      return !outside && !taken.some(meets) && taken.push(box) > 0;
    },
  };
}

function drawAxis(frame, now) {
  const step = labelledTick(frame);
  const space = labelSpace(frame);
  const labels = [];
  const label = (time, text, style) => {
    if (space.claim(frame.x(time), 12, text.length * 7 + 6, 12)) {
      labels.push(svg("text", { x: frame.x(time), y: 16, class: style }, text));
    }
  };
  if (now !== null) label(now, `now ${clockTime(now, now % 60 !== 0)}`, "now");
  for (const time of ticks(frame, step)) label(time, clockTime(time, step < 60), time % 3600 ? "" : "hour");
  return labels;
}

function drawGrid(frame, line, now) {
  const step = labelledTick(frame);
  const fine = TICKS.find((tick) => step % tick === 0 && tick >= frame.secondsPerPixel * 14) ?? step;
  const paths = { fine: "", coarse: "" };
  for (const time of ticks(frame, fine)) {
    paths[time % step ? "fine" : "coarse"] += `M${Math.round(frame.x(time)) + 0.5} 0V${frame.height}`;
  }
  line.major.forEach(
    (major, row) => (paths[major ? "coarse" : "fine"] += `M0 ${frame.y(row)}H${frame.width}`),
  );
  const nodes = Object.entries(paths).map(([style, d]) => svg("path", { d, class: `grid ${style}` }));
  if (now !== null && now > frame.start) {
    const x = Math.min(frame.x(now), frame.width + 2);
    nodes.unshift(svg("rect", { width: x, height: frame.height, class: "past" }));
    nodes.push(svg("path", { d: `M${x} 0V${frame.height}`, class: "now" }));
  }
  return nodes;
}

/** The tracks of each section, drawn beside the stations' names. */
function drawTracks(frame, line) {
  const offsets = { single: [0], double: [-1.5, 1.5], quadruple: [-4.5, -1.5, 1.5, 4.5] };
  const d = line.layouts.flatMap((layout, row) =>
    offsets[layout].map((offset) => `M${8 + offset} ${frame.y(row)}V${frame.y(row + 1)}`),
  );
  const stations = line.major.map((major, row) =>
    svg("circle", { cx: 8, cy: frame.y(row), r: major ? 4 : 2.5 }),
  );
  return [svg("path", { d: d.join("") }), ...stations];
}

function drawIncidentAreas(frame, incidents) {
  return incidents.flatMap(({ incident, areas }) => {
    if (incident.end === null || incident.end < frame.start || incident.start > frame.end) return [];
    const [x, right] = [incident.start, incident.end].map((time) =>
      clamp(frame.x(time), -9, frame.width + 9),
    );
    return areas.map(([from, to]) => {
      const margin = from === to ? 5 : 0;
      const [y, height] = [frame.y(from) - margin, frame.y(to) - frame.y(from) + 2 * margin];
      return svg("rect", { x, y, width: right - x, height, class: "incident-area" });
    });
  });
}

function pathText(frame, points) {
  return `M${points.map((point) => `${frame.x(point.time).toFixed(1)} ${frame.y(point.row)}`).join("L")}`;
}

function drawStrokes(frame, strokes) {
  return strokes.flatMap(({ train, style, points }) => {
    const seen = pointsDuring(points, frame.start, frame.end);
    // A train changes colour where it changes its service.
    const colours = style === "planned" ? train.planned.colours : (train.shades ?? timesOf(train).colours);
    const parts = [];
    for (let index = 1; index < seen.length; index++) {
      const colour = colours[seen[index - 1].call];
      if (parts.at(-1)?.colour !== colour) parts.push({ colour, part: [seen[index - 1]] });
      parts.at(-1).part.push(seen[index]);
    }
    return parts.map(({ colour, part }) =>
      svg("path", { d: pathText(frame, part), class: `train ${style} colour-${colour}` }),
    );
  });
}

function drawTurnbacks(frame, turnbacks) {
  return turnbacks.flatMap(({ train, onward, row, start, end, side, level }) => {
    if (end < frame.start || start > frame.end) return [];
    const [left, right, y] = [frame.x(start), frame.x(end), frame.y(row)];
    const top = y + side * (6 + 3 * (level % 4));
    const bend = Math.min(5, (right - left) / 2);
    const d = `M${left} ${y}Q${left} ${top} ${left + bend} ${top}H${right - bend}Q${right} ${top} ${right} ${y}`;
    const style = train.delay || onward.delay ? "late" : "kept";
    return svg("path", { d, class: `train turnback ${style} colour-${train.colour}` });
  });
}

// Far enough from a station's row to leave its turnbacks in sight.
const BADGE_SPOTS = [
  [-9, -21],
  [9, -21],
  [9, 21],
  [-9, 21],
  [-27, -21],
  [27, 21],
];

/** Badges for incidents and decisions. One with no room stands aside on a stalk, or shrinks to a dot. */
function drawMarks(frame, marks, space, chosen) {
  const [dots, badges, placed] = [[], [], []];
  const seen = marks.filter((mark) => mark.time >= frame.start && mark.time <= frame.end);
  for (const mark of seen.sort((one, other) => (other.event === chosen) - (one.event === chosen))) {
    const [x, y] = [frame.x(mark.time), frame.y(mark.row)];
    const width = Math.max(16, 6 * mark.label.length + 6);
    const spots =
      mark.row === frame.lastRow ? BADGE_SPOTS.map(([across, down]) => [across, -down]) : BADGE_SPOTS;
    const spot = spots.find(([across, down]) => space.claim(x + across, y + down, width + 1, 17));
    const style = `mark ${mark.style} ${mark.event === chosen ? "chosen" : chosen ? "dimmed" : ""}`;
    dots.push(svg("circle", { cx: x, cy: y, r: mark.event === chosen ? 6 : 2.5, class: style }));
    placed.push({ mark, x: x + (spot?.[0] ?? 0), y: y + (spot?.[1] ?? 0), reach: spot ? 10 : 4 });
    if (!spot) continue;
    const [left, top] = [x + spot[0], y + spot[1]];
    const rx = mark.style === "platform" ? 3 : 8;
    badges.push(
      svg(
        "g",
        { class: style },
        svg("path", { d: `M${x} ${y}L${left} ${top}` }),
        svg("rect", { x: left - width / 2, y: top - 8, width, height: 16, rx }),
        svg("text", { x: left, y: top + 3.5 }, mark.label),
      ),
    );
  }
  return { nodes: [...dots, ...badges], placed };
}

/** Each train's name along one of its runs, wherever there is room, and again every `repeat` runs. */
function drawNames(frame, strokes, space, repeat = Infinity) {
  const names = [];
  for (const { train, style, points } of strokes) {
    if (style === "planned") continue;
    const text = train.cancelled ? `${train.name} cancelled` : train.name;
    const length = [...text].reduce((sum, letter) => sum + (letter > "\u2e7f" ? 11 : 6.5), 4);
    const seen = pointsDuring(points, frame.start, frame.end);
    for (let index = 1; index < seen.length; index++) {
      const [from, to] = [seen[index - 1], seen[index]];
      if (from.row === to.row) continue;
      const [across, down] = [frame.x(to.time) - frame.x(from.time), frame.y(to.row) - frame.y(from.row)];
      const angle = Math.atan2(down, across);
      const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
      const x = frame.x(from.time) + across / 2 + 7 * sin;
      const y = frame.y(from.row) + down / 2 - 7 * cos;
      if (space.claim(x, y, length * cos + 12 * Math.abs(sin), length * Math.abs(sin) + 12 * cos)) {
        const transform = `translate(${x} ${y}) rotate(${(angle * 180) / Math.PI})`;
        names.push(svg("text", { transform, y: 3.5, class: `name ${style} colour-${train.colour}` }, text));
        index += repeat - 1;
      }
    }
  }
  return names;
}
