// Where trains and stations lie on the diagram of one line. A row is a place in the line's list of stations;
// a circular line has its first station in its last row too.

const timesOf = (train) => train.changed ?? train.planned;
const serviceAt = (running, call) => running.services?.[call] ?? running.service;

function worstDelay({ planned, changed }) {
  if (!changed) return 0;
  const late = (times) => changed[times].map((time, call) => time - planned[times][call]);
  return Math.max(0, ...late("arrivals"), ...late("departures"));
}

/** The rows of each section, by its stations in either order. */
function sectionRows(line) {
  const rows = new Map();
  for (let row = 1; row < line.stations.length; row++) {
    const [above, below] = [line.stations[row - 1], line.stations[row]];
    if (!rows.has(`${above} ${below}`)) rows.set(`${above} ${below}`, [row - 1, row]);
    if (!rows.has(`${below} ${above}`)) rows.set(`${below} ${above}`, [row, row - 1]);
  }
  return rows;
}

/** A train's unbroken paths on a line, each a list of points in time order. */
function trace(train, times, rows) {
  const paths = [];
  let path = null;
  const stay = (call, row) => {
    const [arrival, departure] = [times.arrivals[call], times.departures[call]];
    // The cut end of a cancelled part belongs to the train that still runs.
    const [first, last] = [call === 0, call === train.stations.length - 1];
    if (!first) path.push({ time: arrival, row, call });
    if (first || (!last && departure > arrival)) path.push({ time: departure, row, call });
  };
  for (let call = 0; call + 1 < train.stations.length; call++) {
    const run = rows.get(`${train.stations[call]} ${train.stations[call + 1]}`);
    if (!run) {
      path = null;
      continue;
    }
    if (path?.at(-1).row !== run[0]) {
      paths.push((path = []));
      stay(call, run[0]);
    }
    stay(call + 1, run[1]);
  }
  return paths;
}

/** Everything that a line shows: strokes in the order of drawing, and turnbacks. */
function traceLine(line, trains) {
  const rows = sectionRows(line);
  const strokes = [];
  const running = trains.map((train) => {
    const late = train.delay > 0;
    const add = (style, times) =>
      trace(train, times, rows).map((points) => {
        strokes.push({ train, style, points });
        return points;
      });
    if (late) add("planned", train.planned);
    return add(train.cancelled ? "cancelled" : late ? "late" : "kept", timesOf(train));
  });
  const layers = ["kept", "planned", "cancelled", "late"];
  strokes.sort((one, other) => layers.indexOf(one.style) - layers.indexOf(other.style));

  const turnbacks = [];
  trains.forEach((train, index) => {
    const arriving = running[index].at(-1);
    const leaving = running[train.turnsInto]?.[0];
    if (!arriving || !leaving) return;
    const [from, to] = [arriving.at(-1), leaving[0]];
    if (from.call !== train.stations.length - 1 || to.call !== 0 || from.row !== to.row) return;
    const side = Math.sign(from.row - arriving.findLast((point) => point.row !== from.row).row);
    const onward = trains[train.turnsInto];
    turnbacks.push({ train, onward, row: from.row, start: from.time, end: to.time, side, level: 0 });
  });
  stackTurnbacks(turnbacks);
  return { rows, strokes, turnbacks };
}

/** Turnbacks that overlap at a station stand at different heights, so that each can be followed. */
function stackTurnbacks(turnbacks) {
  const busyUntil = new Map();
  for (const turnback of turnbacks.sort((one, other) => one.start - other.start)) {
    const place = `${turnback.row} ${turnback.side}`;
    const levels = busyUntil.get(place) ?? [];
    while (levels[turnback.level] > turnback.start) turnback.level++;
    levels[turnback.level] = turnback.end;
    busyUntil.set(place, levels);
  }
}

/** Each row's distance from the first: by kilometres, but with room for every label. */
function rowOffsets(positions, labelHeights, wantedHeight) {
  const lengths = positions.slice(1).map((position, row) => Math.abs(position - positions[row]) || 1);
  const least = lengths.map((_, row) => (labelHeights[row] + labelHeights[row + 1]) / 2 + 2);
  const gapsAt = (scale) => lengths.map((length, row) => Math.max(least[row], length * scale));
  const sum = (values) => values.reduce((total, value) => total + value, 0);
  const height = Math.max(wantedHeight, sum(least) * 1.15);
  let [low, high] = [0, height / sum(lengths)];
  for (let step = 0; step < 24; step++) {
    const middle = (low + high) / 2;
    if (sum(gapsAt(middle)) > height) high = middle;
    else low = middle;
  }
  const offsets = [0];
  for (const gap of gapsAt(low)) offsets.push(offsets.at(-1) + Math.round(gap));
  return offsets;
}

/** The points of a path that lie in a period, with one more at each end. */
function pointsDuring(points, start, end) {
  if (points[0].time > end || points.at(-1).time < start) return [];
  const first = Math.max(0, points.findIndex((point) => point.time >= start) - 1);
  const beyond = points.findIndex((point) => point.time > end);
  return points.slice(first, beyond < 0 ? points.length : beyond + 1);
}

/** The stroke and call nearest to a pixel, within a reach. */
function nearestCall(strokes, frame, x, y, reach) {
  let nearest = null;
  for (const stroke of strokes) {
    const points = pointsDuring(stroke.points, frame.time(x - reach), frame.time(x + reach));
    for (let index = 1; index < points.length; index++) {
      const [from, to] = [points[index - 1], points[index]];
      const [left, top] = [frame.x(from.time), frame.y(from.row)];
      const [across, down] = [frame.x(to.time) - left, frame.y(to.row) - top];
      const along = clamp(((x - left) * across + (y - top) * down) / (across ** 2 + down ** 2 || 1), 0, 1);
      // Where a train has caught up with its planned path, the train itself is meant.
      const bias = stroke.style === "planned" ? 1 : 0;
      const distance = Math.hypot(left + along * across - x, top + along * down - y) + bias;
      if (distance <= (nearest?.distance ?? reach)) {
        nearest = { distance, train: stroke.train, point: along < 0.5 ? from : to };
      }
    }
  }
  return nearest;
}
