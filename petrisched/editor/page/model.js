// Keeps the picture in step with the text. Typing asks for a new view; drawing asks for a new text.

const TYPING_PAUSE = 20;

class Model {
  /** The last text that could be read, with its view. */
  current = null;
  error = null;
  #resourceArcs = "auto";
  #edits = new Queue();
  #stops = new Queue();
  #asked = null; // the newest text whose view is known or on its way
  #reading = Promise.resolve();
  #reads = 0;
  #timer = null;
  #working = 0;

  constructor(app) {
    this.app = app;
    this.editor = app.editor;
  }

  get editing() {
    return this.#edits.length > 0;
  }

  textChanged(typed) {
    clearTimeout(this.#timer);
    byId("net").setAttribute("aria-busy", true);
    this.#timer = setTimeout(() => this.settled(), typed ? TYPING_PAUSE : 0);
  }

  /** Wait until the view is that of the text. Gives `current`, or null if the text has an error. */
  async settled() {
    let reading;
    do {
      if (this.#asked !== this.editor.text) this.#reading = this.#read(this.editor.text);
      reading = this.#reading;
      await reading;
    } while (reading !== this.#reading || this.#asked !== this.editor.text);
    byId("net").setAttribute("aria-busy", this.editing);
    return this.error ? null : this.current;
  }

  /** Like `settled`, but after the edits that are waiting. */
  finished() {
    return this.#enqueue(() => this.settled());
  }

  /**
   * Make the edit that `describe` gives when its turn comes. Gives the server's answer, which `onDone`
   * gets before the new view is shown; or null if the edit was refused.
   */
  edit(describe, onDone) {
    return this.#enqueue(async () => {
      for (;;) {
        if (!(await this.settled()))
          return this.#refuse({ message: "the picture waits until the text can be read", line: this.error.line });
        const [{ text }, edit] = [this.editor, describe()];
        if (!edit) return null;
        const answer = await ask("edit", { text, edit, resourceArcs: this.#resourceArcs });
        if (text !== this.editor.text) continue; // typed over meanwhile
        if (answer.error) return this.#refuse(answer.error);
        onDone?.(answer);
        this.#asked = answer.text;
        this.editor.replace(answer.text);
        this.#show(answer.text, answer.view);
        this.app.tools.advise();
        await this.settled();
        return answer;
      }
    });
  }

  /** A net with positions has all its arcs drawn, so one that had too many must ask to go on without. */
  keepResourceArcs() {
    if (this.current.view.hasAllArcs === false) this.#resourceArcs = "hidden";
  }

  drawResourceArcs(shown) {
    this.#resourceArcs = shown ? "shown" : "hidden";
    this.#asked = null;
    this.textChanged(false);
  }

  /** Ask for long work. The server stops whatever it was doing before. */
  async work(name, request, onProgress) {
    this.#working++;
    await this.#stops.add(() => null);
    return ask(name, request, { onProgress }).finally(() => this.#working--);
  }

  stop() {
    if (this.#working) this.#stops.add(() => ask("stop", {}));
  }

  async #enqueue(job) {
    byId("net").setAttribute("aria-busy", true);
    const result = await this.#edits.add(job);
    if (!this.editing) {
      this.app.inspector.update();
      this.settled();
    }
    return result;
  }

  async #read(text) {
    this.#asked = text;
    this.#reads++;
    const view = await ask("view", { text, resourceArcs: this.#resourceArcs });
    if (text !== this.#asked) return;
    if (view.error) this.#showProblems(view.error, []);
    else this.#show(text, view);
  }

  #show(text, view) {
    const isOther = view.identity !== this.current?.view.identity;
    this.current = { text, view };
    this.#showProblems(null, view.warnings);
    this.app.viewChanged(isOther);
    this.#reading = this.#addDetails(text, view);
  }

  /** What the controls show comes after the picture. */
  async #addDetails(text, view) {
    const reads = this.#reads;
    const details = await ask("details", { text });
    if (text !== this.#asked || reads !== this.#reads) return;
    if (details.error) return this.#showProblems(details.error, []);
    view.nodes.forEach((node, n) => Object.assign(node, details.nodes[n]));
    view.params = details.params;
    if (!this.editing) this.app.inspector.update();
  }

  #refuse({ message, line }) {
    this.app.redraw();
    say("advice", sentence(message), "bad");
    if (!line) return null;
    this.editor.mark("chosen", [{ line }]);
    this.editor.reveal(line);
    return null;
  }

  #showProblems(error, warnings) {
    this.error = error;
    this.editor.mark("error", error?.line ? [error] : []);
    this.editor.mark(
      "warning",
      warnings.filter(({ line }) => line),
    );
    byId("net").classList.toggle("stale", Boolean(error));
    byId("text").setAttribute("aria-invalid", Boolean(error));
    if (error && !this.current) byId("blank").textContent = "The net appears when its text can be read.";
    byId("problems").replaceChildren(
      ...(error ? [error] : warnings).map(({ message, line, column }) => {
        const go = () => line && this.editor.goTo(line, column ?? 1);
        return action(line ? `Line ${line}: ${message}` : sentence(message), go, {
          class: error ? "error" : "warning",
        });
      }),
    );
  }
}
