// Shows the plots of the values that the reader picks.
for (const panel of document.querySelectorAll(".fragility")) {
  const chooser = panel.querySelector("select");
  chooser?.addEventListener("change", () => {
    panel.querySelectorAll(".variation").forEach((plots, index) => (plots.hidden = index !== chooser.selectedIndex));
  });
}
