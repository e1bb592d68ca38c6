// The file on disk, and the drafts that keep what is not saved: in this browser at once, and then beside the file.

const DRAFT_DELAY = 300;
const WATCH_EVERY = 1500;

/** Show a line under the header with buttons, as [label, action]; or with no text, take it away. */
function notice(name, text, ...actions) {
  const old = byId(`notice-${name}`);
  if (old?.firstChild.textContent === text) return;
  old?.remove();
  if (!text) return;
  const buttons = actions.map(([label, action]) => Object.assign(html("button", {}, label), { onclick: action }));
  byId("notices").append(html("div", { id: `notice-${name}`, class: "notice" }, html("p", {}, text), ...buttons));
}

class ModelFile {
  #tab = String(Math.random());
  #queue = new Queue();
  #timer = null;
  #drafted = null; // the text that the server has, in the file or in its draft
  #takenOver = false;

  /** `editor` has the `text`, and can `replace` it in a way that Undo takes back. */
  constructor(editor) {
    this.editor = editor;
  }

  get dirty() {
    return this.editor.text !== this.disk.text;
  }

  /** Load the file, and on top of it any drafts, so that Undo leads back through them. */
  async open() {
    const answer = await ask("open", { tab: this.#tab });
    if (answer.error) {
      notice("open", sentence(answer.error.message), ["Try again", () => location.reload()]);
      return false;
    }
    Object.assign(this, { name: answer.name, key: `draft ${answer.key}`, disk: answer.file });
    const drafts = [answer.draft, this.#stored()].filter(Boolean);
    this.base = drafts.at(-1)?.version ?? this.disk.version; // the version that the text began from
    this.#drafted = answer.draft ? null : this.disk.text;
    byId("file-name").textContent = this.name;
    this.editor.begin(
      answer.words,
      [this.disk, ...drafts].map(({ text }) => text),
    );
    if (this.dirty && this.base === this.disk.version) {
      const keep = ["Keep it", () => notice("draft")];
      notice("draft", "This is your unsaved draft from last time.", keep, ["Load the file", () => this.#load()]);
    }
    setInterval(() => this.#queue.length || this.#queue.add(() => this.#watch()), WATCH_EVERY);
    addEventListener("pagehide", () => this.#sendDraft({ keepalive: true }));
    addEventListener("beforeunload", (event) => {
      if (this.dirty && this.#drafted !== this.editor.text && byId("notice-trouble")) event.preventDefault();
    });
    return true;
  }

  /** Call after each change of the text. */
  changed() {
    if (!this.dirty) this.base = this.disk.version;
    this.#store({ text: this.editor.text, version: this.base });
    this.#timer ??= setTimeout(() => {
      this.#timer = null;
      this.#queue.add(() => this.#sendDraft());
    }, DRAFT_DELAY);
    this.#show();
  }

  save() {
    return this.#queue.add(async () => {
      const { text } = this.editor;
      const answer = await this.#ask("save", { text, version: this.base });
      if (answer.conflict) await this.#watch();
      if (answer.conflict || answer.offline || answer.takenOver) return;
      if (answer.error) return notice("save", sentence(answer.error.message), this.#download);
      this.disk = { text, version: answer.version };
      this.base = answer.version;
      this.#drafted = text;
      notice("save");
      this.changed();
    });
  }

  async #sendDraft(options) {
    const { text } = this.editor;
    if (text !== this.#drafted) {
      const request = this.dirty ? ["draft", { text, version: this.base }] : ["drop-draft", {}];
      const answer = await this.#ask(...request, options);
      if (answer.error) {
        if (!answer.offline && !answer.takenOver)
          notice("trouble", `No draft is kept on disk: ${answer.error.message}.`, this.#download);
        return;
      }
      this.#drafted = text;
    }
    if (text === this.editor.text && !this.#takenOver) this.#store(null);
    if (!this.offline) notice("trouble");
  }

  async #watch() {
    const { file, error, offline, takenOver } = await this.#ask("watch", { version: this.disk.version });
    if (offline || takenOver) return;
    notice("read", error && `${this.name} has changed on disk, and cannot be read: ${error.message}.`, this.#download);
    if (file) {
      const follow = !this.dirty && file.version !== "missing";
      this.disk = file;
      this.#drafted = null;
      if (follow) this.#load();
      else this.changed();
    }
    await this.#sendDraft();
  }

  async #ask(name, request, options) {
    if (this.#takenOver) return { error: {}, takenOver: true };
    const answer = await ask(name, { tab: this.#tab, ...request }, options);
    this.offline = answer.offline;
    if (answer.offline) {
      const again = `Your text is kept in this browser: run petrisched edit ${this.name} again to go on.`;
      notice("trouble", `The editor's server has stopped. ${again}`, this.#download);
    } else if (answer.takenOver) {
      this.#takenOver = byId("main").inert = document.querySelector("header").inert = true;
      notice(
        "tab",
        `${this.name} is now open in another tab.`,
        ["Go on here", () => location.reload()],
        this.#download,
      );
    }
    return answer;
  }

  #load() {
    this.base = this.disk.version;
    this.editor.replace(this.disk.text);
    this.changed();
  }

  #show() {
    const isNew = this.disk.version === "missing";
    byId("file-state").textContent = this.dirty ? "not saved" : isNew ? "new file" : "saved";
    document.title = `${this.dirty ? "• " : ""}${this.name} – petrisched`;
    if (!this.dirty) notice("draft");
    const overwrite = () => {
      this.base = this.disk.version;
      this.save();
    };
    if (this.base === this.disk.version) notice("conflict");
    else if (isNew) notice("conflict", `${this.name} is no longer on disk.`, ["Save it again", overwrite]);
    else
      notice(
        "conflict",
        `${this.name} has changed on disk.`,
        ["Load the file", () => this.#load()],
        ["Overwrite it", overwrite],
      );
  }

  #download = [
    "Download the text",
    () => {
      const href = URL.createObjectURL(new Blob([this.editor.text], { type: "application/octet-stream" }));
      html("a", { href, download: this.name }).click();
    },
  ];

  // A browser may refuse to store anything. The draft on disk is then the only one.
  #stored() {
    try {
      return JSON.parse(localStorage.getItem(this.key));
    } catch {
      return null;
    }
  }

  #store(draft) {
    try {
      if (draft && this.dirty) localStorage.setItem(this.key, JSON.stringify(draft));
      else localStorage.removeItem(this.key);
    } catch {}
  }
}
