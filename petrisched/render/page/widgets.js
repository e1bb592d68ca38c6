// Small helpers for both views. Names only ever become text nodes, never markup.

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

/** Scroll a pane, and not the page, until the element is in view. */
function reveal(pane, element) {
  const outer = pane.getBoundingClientRect();
  const inner = element.getBoundingClientRect();
  if (inner.left < outer.left || inner.right > outer.right) {
    pane.scrollLeft += (inner.left + inner.right - outer.left - outer.right) / 2;
  }
  if (inner.top < outer.top || inner.bottom > outer.bottom) {
    pane.scrollTop += (inner.top + inner.bottom - outer.top - outer.bottom) / 2;
  }
}

/** Add zoom buttons for a pane's picture. Returns a function that fits it as far as it stays legible. */
function zoomable(id) {
  const pane = byId(id);
  const picture = pane.querySelector("svg");
  const { width, height } = picture.viewBox.baseVal;
  const legible = 0.72;
  let chosen = null;
  const whole = () => Math.min(
    1.5, (pane.clientWidth - 2) / width, (parseFloat(getComputedStyle(pane).maxHeight) - 2) / height,
  );
  const scale = () => chosen ?? Math.max(legible, whole());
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
