// Keeps diagrams of one network on the same period, line and trains. They open as the first one is.

function linkDiagrams(diagrams) {
  const extent = spanOf(diagrams.flatMap((diagram) => diagram.extent));
  let following = false;
  for (const leader of diagrams) {
    leader.extent = extent;
    const follow = (name, act) =>
      leader.element.addEventListener(name, ({ detail }) => {
        if (following) return;
        following = true;
        for (const other of diagrams) if (other !== leader) act(other, detail);
        following = false;
      });
    follow("periodchange", (other, { start, end }) => other.setPeriod(start, end));
    follow("linechange", (other, { line }) => other.setLine(line));
    follow("choose", (other, { trains }) => other.lift(trains.map((train) => train.name)));
  }
  const [first, ...others] = diagrams;
  for (const other of others) other.setLine(first.views.indexOf(first.view));
  first.showDisruption();
}
