// The text: its colours, its marked lines, and the one history that typing and drawing share.

const ONE_STEP = 700; // keys that follow within so many milliseconds are undone together
const MOST_STEPS = 500;
const TOKEN = /#.*|"(?:[^"\\]|\\.)*"?|\d+|[\p{L}_][\p{L}\p{M}\p{N}_]*|\s+|[^]/gu;

/** How many items two sequences share at the start, and how many more at the end. */
function sharedEnds(a, b) {
  const most = Math.min(a.length, b.length);
  let [head, tail] = [0, 0];
  while (head < most && a[head] === b[head]) head++;
  while (head + tail < most && a[a.length - 1 - tail] === b[b.length - 1 - tail]) tail++;
  return [head, tail];
}

class TextEditor {
  #area = byId("text");
  #lines = [];
  #marks = [];
  #history = [];
  #step = 0;
  #typedAt = -Infinity;

  /** `onChange` hears of every change, and whether it was typed. */
  constructor(onChange) {
    this.onChange = onChange;
    this.#area.oninput = () => {
      this.#record(performance.now() - this.#typedAt < ONE_STEP);
      this.#typedAt = performance.now();
      this.#changed(true);
    };
    this.#area.addEventListener("beforeinput", (event) => {
      const steps = { historyUndo: -1, historyRedo: 1 }[event.inputType];
      if (!steps) return;
      event.preventDefault();
      this.travel(steps);
    });
    this.#area.onkeydown = (event) => {
      if (event.key !== "Enter" || event.ctrlKey || event.metaKey || event.isComposing) return;
      event.preventDefault();
      const line = this.text.slice(0, this.#area.selectionStart).split("\n").at(-1);
      const indent = line.match(/^[ \t]*/)[0] + (line.trimEnd().endsWith("{") ? "  " : "");
      document.execCommand("insertText", false, `\n${indent}`);
    };
  }

  get text() {
    return this.#area.value;
  }

  begin(words, texts) {
    this.words = words;
    this.#history = texts.filter((text, n) => text !== texts[n - 1]);
    this.#step = this.#history.length - 1;
    this.#area.value = this.#history.at(-1);
    this.#area.setSelectionRange(0, 0);
    this.#changed(false);
  }

  replace(text) {
    if (text === this.text) return;
    this.#put(text);
    this.#record(false);
    this.#changed(false);
  }

  /** Undo, for -1, or redo. */
  travel(steps) {
    if (this.#history[this.#step + steps] === undefined) return;
    this.#step += steps;
    this.#put(this.#history[this.#step]);
    this.#changed(false);
  }

  /** Mark lines, given as { line, column }, with a class, in place of those that had it. */
  mark(name, places) {
    this.#marks = this.#marks.filter((mark) => {
      if (mark.name === name) for (const element of mark.elements) element.classList.remove(name, "fault");
      return mark.name !== name;
    });
    for (const { line, column } of places) {
      const row = byId("lines").children[line - 1];
      if (!row) continue;
      const fault = column && [...row.children].findLast((piece) => Number(piece.dataset.column) <= column);
      row.classList.add(name);
      if (fault) fault.classList.add("fault");
      this.#marks.push({ name, elements: fault ? [row, fault] : [row] });
    }
  }

  reveal(line) {
    const row = byId("lines").children[line - 1];
    if (row) reveal(byId("scroller"), row);
  }

  /** Put the caret there. Columns count characters, as the server does, and not UTF-16 units. */
  goTo(line, column = 1) {
    const before = this.#lines.slice(0, line - 1).reduce((sum, text) => sum + text.length + 1, 0);
    const at = before + [...(this.#lines[line - 1] ?? "")].slice(0, column - 1).join("").length;
    this.#area.setSelectionRange(at, at);
    this.#area.focus({ preventScroll: true });
    byId("lines").children[line - 1]?.scrollIntoView({ block: "nearest" });
  }

  #put(text) {
    const [, tail] = sharedEnds(this.text, text);
    this.#area.value = text;
    this.#area.setSelectionRange(text.length - tail, text.length - tail);
    this.#typedAt = -Infinity;
  }

  #record(merge) {
    this.#history.length = this.#step + (merge ? 0 : 1);
    this.#history = [...this.#history.slice(-MOST_STEPS), this.text];
    this.#step = this.#history.length - 1;
  }

  #changed(typed) {
    const lines = this.text.split("\n");
    const [head, tail] = sharedEnds(this.#lines, lines);
    const rows = [...byId("lines").children];
    const fresh = document.createDocumentFragment();
    for (const line of lines.slice(head, lines.length - tail)) fresh.append(this.#coloured(line));
    for (const row of rows.slice(head, rows.length - tail)) row.remove();
    byId("lines").insertBefore(fresh, rows[rows.length - tail] ?? null);
    this.#lines = lines;
    this.#area.scrollTop = 0;
    allow("undo-edit", this.#step > 0);
    allow("redo-edit", this.#step < this.#history.length - 1);
    this.onChange(typed);
  }

  /** A word that is not reserved is a keyword only at the start of a statement, or after a value. */
  #coloured(line) {
    const { statements, clauses, reserved } = this.words;
    const row = html("div", {});
    let [column, previous] = [1, "start"];
    for (const [text] of line.matchAll(TOKEN)) {
      let kind = { "#": "comment", '"': "string" }[text[0]] ?? (/^\d/.test(text) ? "number" : "");
      if (statements.includes(text) && (previous === "start" || reserved.includes(text))) kind = "statement";
      else if (reserved.includes(text) || (clauses.includes(text) && previous === "value")) kind = "keyword";
      row.append(text.trim() ? html("span", { class: kind, "data-column": column }, text) : text);
      column += [...text].length;
      const isValue = /^[\p{L}\d_")\]]/u.test(text) && kind !== "statement" && kind !== "keyword";
      if (text.trim()) previous = text === "{" ? "start" : isValue ? "value" : "sign";
    }
    return row;
  }
}
