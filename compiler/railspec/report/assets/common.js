// Elements, times and durations. Text enters the page only as text nodes, never as markup.

function filled(node, attributes, children) {
  for (const name in attributes) node.setAttribute(name, attributes[name]);
  node.append(...children);
  return node;
}

const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const clamp = (value, least, most) => Math.max(least, Math.min(most, value));
const searchKey = (name) => name.normalize("NFKC").trim().toLowerCase();

function hoursMinutesSeconds(seconds) {
  const whole = Math.abs(Math.round(seconds));
  return [Math.floor(whole / 3600), Math.floor(whole / 60) % 60, whole % 60];
}

function clockTime(seconds, withSeconds = true) {
  const parts = hoursMinutesSeconds(seconds).slice(0, withSeconds ? 3 : 2);
  return (seconds < 0 ? "-" : "") + parts.map((part) => String(part).padStart(2, "0")).join(":");
}

function durationText(seconds) {
  const parts = hoursMinutesSeconds(seconds).map((part, unit) =>
    part ? part + ["h", "min", "s"][unit] : "",
  );
  return parts.join("") || "0s";
}
