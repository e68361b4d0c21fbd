// Turns the wheel, mouse, fingers and keys on an element into calls of `actions`:
// pan(pixels), zoom(factor, x), point(x, y, reach), pick(x, y, reach), leave(), reset() and clear().

function listenForGestures(element, actions) {
  const pointers = new Map();
  let travelled = 0;
  const place = (event) => {
    const box = element.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  };
  const reach = (event) => (event.pointerType === "touch" ? 20 : 9);

  element.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    travelled = pointers.size ? Infinity : 0;
    pointers.set(event.pointerId, place(event));
    element.setPointerCapture(event.pointerId);
  });
  element.addEventListener("pointermove", (event) => {
    const [before, now] = [pointers.get(event.pointerId), place(event)];
    if (!before) return actions.point(...now, reach(event));
    pointers.set(event.pointerId, now);
    const other = [...pointers.values()].find((each) => each !== now);
    if (other) {
      const spread = ([x, y]) => Math.max(20, Math.hypot(x - other[0], y - other[1]));
      actions.pan((now[0] - before[0]) / 2);
      actions.zoom(spread(now) / spread(before), (now[0] + other[0]) / 2);
    } else {
      travelled += Math.hypot(now[0] - before[0], now[1] - before[1]);
      if (travelled > 4) actions.pan(now[0] - before[0]);
    }
  });
  element.addEventListener("pointerup", (event) => {
    if (pointers.delete(event.pointerId) && travelled <= 4) actions.pick(...place(event), reach(event));
  });
  element.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
  element.addEventListener("pointerleave", (event) => event.pointerType !== "touch" && actions.leave());

  // A reader who is scrolling down the page is not caught by the diagram on the way.
  let scrolled = -Infinity;
  addEventListener("wheel", (event) => event.defaultPrevented || (scrolled = event.timeStamp), {
    passive: true,
  });
  element.addEventListener(
    "wheel",
    (event) => {
      if (!event.ctrlKey && event.timeStamp - scrolled < 300) return;
      event.preventDefault();
      const unit = [1, 30, 400][event.deltaMode];
      if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) actions.pan(-event.deltaX * unit);
      else if (event.shiftKey) actions.pan(-event.deltaY * unit);
      else {
        // A pinch on a touchpad arrives as small steps with Ctrl.
        const change = -event.deltaY * unit * (event.ctrlKey ? 0.01 : 0.002);
        actions.zoom(Math.exp(clamp(change, -0.5, 0.5)), place(event)[0]);
      }
    },
    { passive: false },
  );

  element.addEventListener("keydown", (event) => {
    const width = element.clientWidth;
    const action = {
      ArrowLeft: () => actions.pan(width / 8),
      ArrowRight: () => actions.pan(-width / 8),
      "+": () => actions.zoom(1.5, width / 2),
      "=": () => actions.zoom(1.5, width / 2),
      "-": () => actions.zoom(1 / 1.5, width / 2),
      0: actions.reset,
      Escape: actions.clear,
    }[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  });
}
