// Controls for names and numbers. Each takes typing, and works with the pointer alone too.

const REPEAT_AFTER = 400;
const REPEAT_EVERY = 70;
const LETTERS = "abcdefghijklmnopqrstuvwxyz_0123456789";

const action = (label, onclick, attributes = {}) => Object.assign(html("button", attributes, label), { onclick });
const field = (label, ...controls) => html("div", { class: "field" }, html("span", {}, label), ...controls);

function choice(label, options, value, onchange) {
  const select = html(
    "select",
    { "aria-label": label },
    ...options.map(([value, text]) => html("option", { value }, text)),
  );
  return Object.assign(select, { value, onchange: () => onchange?.(select.value) });
}

/** An input that commits on Enter or on losing the focus, and that Escape puts back. */
function textInput(attributes, commit) {
  const input = html("input", { spellcheck: "false", autocomplete: "off", autocapitalize: "off", ...attributes });
  input.commit = () => {
    if (input.value === input.defaultValue) return;
    input.defaultValue = input.value;
    commit(input.value);
  };
  input.addEventListener("blur", input.commit);
  input.addEventListener("keydown", (event) => {
    if (event.key === "Enter") input.commit();
    if (event.key === "Escape") input.value = input.defaultValue;
  });
  return input;
}

/**
 * A value as it is written, which may be an expression, with − and + while it is a number.
 * With `none`, the value can be left out: that is what lies below `least`.
 */
function stepper(label, value, commit, { least = 0, none = null } = {}) {
  const input = textInput({ "aria-label": label, value: value || (none ? "" : "0"), placeholder: none ?? "" }, commit);
  const isNumber = () => /^(-?\d+)?$/.test(input.value.trim());
  const step = (by) => {
    if (!isNumber()) return;
    const next = input.value.trim() ? Number(input.value) + by : by > 0 ? least : least - 1;
    input.value = next >= least ? next : none ? "" : least;
  };
  const button = (text, name, by) => {
    const element = html(
      "button",
      { "aria-label": `${name} ${label}`, "aria-disabled": !isNumber(), tabindex: -1 },
      text,
    );
    let [timer, repeats] = [null, 0];
    const repeat = () => {
      step(by * (++repeats > 30 ? 10 : 1));
      timer = setTimeout(repeat, REPEAT_EVERY);
    };
    element.onpointerdown = (event) => {
      repeats = 0;
      if (!event.button) timer = setTimeout(repeat, REPEAT_AFTER);
    };
    element.onpointerup = element.onpointerleave = () => {
      clearTimeout(timer);
      if (repeats) input.commit();
    };
    element.onclick = () => {
      if (!repeats) step(by);
      input.commit();
    };
    return element;
  };
  input.addEventListener("keydown", (event) => {
    const by = { ArrowUp: 1, ArrowDown: -1 }[event.key];
    if (!by) return;
    event.preventDefault();
    step(by);
    input.commit();
  });
  const kind = value.length > 4 ? "stepper wide" : "stepper";
  return html("span", { class: kind }, button("−", "Lower", -1), input, button("+", "Raise", 1));
}

/** A name, with a pad of letters that opens when it is clicked. */
function nameInput(value, commit) {
  const input = textInput({ "aria-label": "Name", value }, commit);
  const write = (text) => input.setRangeText(text, input.selectionStart, input.selectionEnd, "end");
  const erase = () => {
    if (input.selectionStart === input.selectionEnd) input.selectionStart = Math.max(0, input.selectionStart - 1);
    write("");
  };
  const keys = [...LETTERS].map((letter) => action(letter, () => write(letter)));
  keys.push(
    action("←", erase, { "aria-label": "Erase" }),
    action("OK", () => input.blur(), { class: "main" }),
  );
  const pad = html("div", { class: "pad", role: "group", "aria-label": "Letters", hidden: "" }, ...keys);
  for (const key of keys) key.tabIndex = -1;
  pad.onmousedown = (event) => event.preventDefault(); // the input keeps the focus
  input.onfocus = () => input.select();
  input.onclick = () => {
    if (pad.hidden) input.select();
    pad.hidden = false;
  };
  input.onkeydown = input.onblur = () => {
    pad.hidden = true;
  };
  return html("div", { class: "naming" }, input, pad);
}

/** A box of controls that is filled anew after each change, though never under the user's hands. */
class Form {
  #pressed = false;
  #waiting = null;

  constructor(id) {
    this.box = byId(id);
    this.box.addEventListener("pointerdown", ({ target }) => {
      this.#pressed = !target.closest("select");
    });
    const release = () =>
      setTimeout(() => {
        this.#pressed = false;
        if (this.#waiting) this.fill(this.#waiting);
      });
    for (const type of ["pointerup", "pointercancel", "keyup"]) addEventListener(type, release);
  }

  /** With `now`, even while an input is half typed, which is then committed. */
  fill(build, now = false) {
    const focused = this.box.contains(document.activeElement) ? document.activeElement : null;
    const isTyping =
      focused?.commit && (focused.value !== focused.defaultValue || this.box.querySelector(".pad:not([hidden])"));
    this.#waiting = !now && (this.#pressed || isTyping) ? build : null;
    if (this.#waiting) return;
    const label = focused?.getAttribute("aria-label");
    focused?.blur();
    this.box.replaceChildren(...build());
    if (!focused) return;
    const controls = [...this.box.querySelectorAll("input, select, button")];
    const again =
      controls.find((control) => label && control.getAttribute("aria-label") === label) ??
      controls.find((control) => control.commit);
    again?.focus({ preventScroll: true });
  }
}
