// Small helpers for every view. Names only ever become text nodes, never markup.

const SMALLEST_FIT = 0.5; // a picture that would be smaller than this scrolls instead
const SCROLLED_SCALE = 0.8;

const byId = (id) => document.getElementById(id);

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

const html = (tag, attributes, ...children) => filled(document.createElement(tag), attributes, children);

function svg(tag, attributes, ...children) {
  const namespace = document.querySelector("#net svg").namespaceURI;
  return filled(document.createElementNS(namespace, tag), attributes, children);
}

/** Unlike `disabled`, this lets a button keep the keyboard's focus. */
const allow = (id, allowed) => byId(id).setAttribute("aria-disabled", !allowed);

function say(id, text, mood = "") {
  byId(id).textContent = text;
  byId(id).className = `status ${mood}`;
}

/** Scroll a pane, and not the page, just until the element is well in view. */
function reveal(pane, element) {
  const outer = pane.getBoundingClientRect();
  const inner = element.getBoundingClientRect();
  const shift = (low, high) => {
    const slack = Math.max(0, Math.min(110, (outer[high] - outer[low] - inner[high] + inner[low]) / 4));
    return Math.min(0, inner[low] - slack - outer[low]) || Math.max(0, inner[high] + slack - outer[high]);
  };
  pane.scrollBy(shift("left", "right"), shift("top", "bottom"));
}

/** Add zoom buttons for a pane's picture. Returns a function that fits it as far as it stays legible. */
function zoomable(id) {
  const pane = byId(id);
  const picture = pane.querySelector("svg");
  const { width, height } = picture.viewBox.baseVal;
  let chosen = null;
  const whole = () => Math.min(
    1.5, (pane.clientWidth - 2) / width, (parseFloat(getComputedStyle(pane).maxHeight) - 2) / height,
  );
  const scale = () => chosen ?? (whole() >= SMALLEST_FIT ? whole() : SCROLLED_SCALE);
  const apply = () => filled(picture, { width: width * scale(), height: height * scale() }, []);
  for (const [text, label, next] of [
    ["−", "Zoom out", () => scale() / 1.25], ["+", "Zoom in", () => scale() * 1.25], ["Fit", "Fit", whole],
  ]) {
    const button = html("button", { "aria-label": label }, text);
    button.onclick = () => {
      chosen = next();
      apply();
    };
    byId(`${id}-zoom`).append(button);
  }
  return apply;
}
