// The charts of units and tracks are plain elements. This zooms them, and follows one unit through both.

function showFleet(panel) {
  const scroller = panel.querySelector(".fleet-scroll");
  const sheet = panel.querySelector(".fleet-sheet");
  let zoom = 1;
  let followed = null;

  for (const button of panel.querySelectorAll("[data-zoom]")) {
    button.addEventListener("click", () => {
      const middle = (scroller.scrollLeft + scroller.clientWidth / 2) / scroller.scrollWidth;
      zoom = clamp(zoom * button.dataset.zoom, 1, 32);
      sheet.style.setProperty("--zoom", zoom);
      scroller.scrollLeft = middle * scroller.scrollWidth - scroller.clientWidth / 2;
    });
  }

  function follow(unit) {
    followed = unit === followed ? null : unit;
    for (const each of sheet.querySelectorAll("[data-unit]")) {
      each.classList.toggle("faded", followed !== null && each.dataset.unit !== followed);
    }
  }

  sheet.addEventListener("click", ({ target }) => follow(target.closest("[data-unit]")?.dataset.unit ?? null));
  for (const button of document.querySelectorAll(".unit-orders button")) {
    button.addEventListener("click", () => {
      follow(button.dataset.unit);
      sheet.querySelector(".fleet-row[data-unit]:not(.faded)")?.scrollIntoView({ block: "nearest" });
    });
  }
}

if (document.getElementById("fleet")) showFleet(document.getElementById("fleet"));
