// What each line shows, and which periods are worth showing.

function lineView(line, data) {
  const traced = traceLine(line, data.trains);
  const rowsOf = (station) => line.stations.flatMap((each, row) => (each === station ? [row] : []));
  const incidents = data.incidents.flatMap((incident) => {
    // A cancelled train is marked where it would have started.
    const train = data.trains.find((each) => incident.trains.includes(each.name));
    const station = incident.stations[0] ?? train?.stations[0];
    const sections = incident.sections.map((pair) => traced.rows.get(pair.join(" ")));
    const areas = sections.length
      ? sections.filter((rows) => rows && rows[0] < rows[1]).sort((one, other) => one[0] - other[0])
      : rowsOf(station).map((row) => [row, row]);
    return areas.length ? [{ incident, areas }] : [];
  });

  const marks = incidents.map(({ incident, areas }) => ({
    event: incident,
    time: incident.start,
    row: areas[0][0],
    label: "!",
    style: "alarm",
  }));
  const pathsOf = new Map();
  for (const { train, style, points } of traced.strokes) {
    if (style !== "planned") pathsOf.set(train.name, [...(pathsOf.get(train.name) ?? []), points]);
  }
  data.decisions.forEach((decision, index) => {
    // A ring has one station in two rows: take the one where the decision's train is at that time.
    const rows = rowsOf(decision.station);
    const away = (point) => Math.abs(point.time - decision.time);
    const points = decision.trains.flatMap((name) => pathsOf.get(name) ?? []).flat();
    const [nearest] = points.filter((point) => rows.includes(point.row)).sort((a, b) => away(a) - away(b));
    if (nearest) {
      marks.push({
        event: decision,
        time: decision.time,
        row: nearest.row,
        label: `${index + 1}`,
        style: decision.kind,
      });
    }
  });

  const late = traced.strokes.filter((stroke) => stroke.style === "late");
  const delay = late.reduce((sum, stroke) => sum + stroke.train.delay * stroke.points.length, 0);
  return { line, ...traced, incidents, marks, disruption: (delay + 1) * (incidents.length ? 1000 : 1) };
}

function spanOf(times) {
  if (!times.length) return null;
  return times.reduce(
    ([start, end], time) => [Math.min(start, time), Math.max(end, time)],
    [Infinity, -Infinity],
  );
}

function wholePeriod(data) {
  const times = data.trains.flatMap((train) => [train.planned.departures[0], timesOf(train).arrivals.at(-1)]);
  times.push(...data.incidents.map((incident) => incident.start));
  const [start, end] = spanOf(times) ?? [0, 3600];
  return [start - 300, end + 300];
}

/** From the first incident or late event to the last. Null if nothing is disturbed. */
function disruptedPeriod(data) {
  const times = data.incidents.flatMap((incident) => [incident.start, incident.end ?? incident.start]);
  for (const { planned, changed, cancelled } of data.trains) {
    if (cancelled) times.push(planned.departures[0], planned.arrivals.at(-1));
    changed?.departures.forEach((time, call) => {
      const moved = time !== planned.departures[call] || changed.platforms[call] !== planned.platforms[call];
      if (moved || changed.arrivals[call] !== planned.arrivals[call])
        times.push(planned.arrivals[call], time);
    });
  }
  const span = spanOf(times);
  // The present is worth seeing too, unless it is long before.
  if (span && data.now !== null && data.now > span[0] - 1800) span[0] = Math.min(span[0], data.now);
  return span;
}
