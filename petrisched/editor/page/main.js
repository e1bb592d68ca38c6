// Joins the parts of the page. In the mode "edit" the net can be changed, in "watch" a player has it,
// and in "game" the user fires its transitions.

const TABS = ["schedule", "game", "check"];

class App {
  mode = "edit";
  tab = "schedule";
  selection = null;
  game = null;

  constructor() {
    this.editor = new TextEditor((typed) => {
      this.file.changed();
      this.model.textChanged(typed);
    });
    this.file = new ModelFile(this.editor);
    this.model = new Model(this);
    this.canvas = new Canvas();
    this.tools = new Tools(this);
    this.inspector = new Inspector(this);
    this.panels = { schedule: new SchedulePanel(this), check: new CheckPanel(this) };
    for (const tab of TABS) byId(`${tab}-tab`).onclick = () => this.showTab(tab);
    byId("undo-edit").onclick = () => this.travel(-1);
    byId("redo-edit").onclick = () => this.travel(1);
    byId("save").onclick = () => this.save();
    byId("solve").onclick = () => this.solve();
    addEventListener("keydown", (event) => this.#key(event));
    new ResizeObserver(() => this.mode === "game" && this.game.resize()).observe(byId("game"));
    this.showTab("schedule");
    this.tools.pick("select");
  }

  get player() {
    return this.panels[this.tab]?.player;
  }

  async travel(steps) {
    if (this.model.editing) await this.model.finished();
    this.editor.travel(steps);
  }

  async save() {
    document.activeElement.commit?.();
    if (this.model.editing) await this.model.finished();
    this.file.save();
  }

  async solve() {
    if (this.panels.schedule.solving) return this.model.stop();
    this.showTab("schedule");
    const current = await this.#readable("verdict");
    if (current && !this.panels.schedule.solving) this.panels.schedule.solve(current);
  }

  async check() {
    const current = await this.#readable("finding");
    if (current) this.panels.check.check(current);
  }

  select(subject) {
    this.selection = subject;
    this.setMode("edit");
    const line = this.#showSelection();
    if (line) this.editor.reveal(line);
    const focused = document.activeElement.closest("#drawing > g");
    if (focused?.matches(":focus-visible")) this.canvas.reveal(focused);
    this.inspector.update(true);
  }

  setMode(mode) {
    if (mode === this.mode) return;
    const wasGame = this.mode === "game";
    this.mode = mode;
    if (mode !== "edit") this.selection = null;
    if (mode !== "watch") {
      for (const panel of Object.values(this.panels)) panel.player?.pause();
      this.panels.schedule.showCursor(null);
    }
    if (wasGame && this.tab === "game") this.showTab("schedule");
    byId("net").classList.toggle("playing", mode !== "edit");
    byId("inspector").hidden = mode !== "edit";
    byId("tokens-box").hidden = mode === "edit";
    byId("moves-box").hidden = byId("game-bar").hidden = mode !== "game";
    this.tools.pick("select");
    this.inspector.update(true);
    this.#showMarking();
  }

  showTab(tab) {
    if (tab === this.tab && this.mode !== "edit") return;
    this.tab = tab;
    for (const other of TABS) {
      byId(other).hidden = other !== tab;
      byId(`${other}-tab`).setAttribute("aria-selected", other === tab);
    }
    this.setMode(tab === "game" && this.game ? "game" : "edit");
    this.#showPlayer();
    if (tab === "game" && !this.game) {
      say("status", "There is no net to play, or it is too large.");
      byId("gantt").replaceChildren();
    }
    if (tab === "check" && !this.panels.check.isFresh && !this.panels.schedule.solving) this.check();
  }

  setPlayer(panel, player) {
    const isShown = panel === this.panels[this.tab];
    if (isShown && this.mode === "watch") this.setMode("edit");
    panel.player = player;
    if (isShown) this.#showPlayer();
  }

  /** Show the model's new view. If its net `isOther` than before, all results are void. */
  viewChanged(isOther) {
    const { view } = this.model.current;
    if (isOther) {
      this.model.stop();
      for (const panel of Object.values(this.panels)) panel.reset(view);
      const isPlayable = view.net && view.size > 0;
      if (!isPlayable) this.setMode("edit");
      this.game = isPlayable ? new PlayView(view.net, this.#host()) : null;
    }
    this.redraw();
    if (isOther && this.tab !== "schedule") this.showTab(this.tab);
  }

  redraw() {
    if (!this.model.current) return;
    const focused = byId("drawing").contains(document.activeElement);
    this.canvas.draw(this.model.current.view);
    this.#showMarking();
    const node = this.selection && this.canvas.find(this.selection);
    if (focused) (node ? this.canvas.groupsOf(node)[0] : byId("sheet")).focus({ preventScroll: true });
  }

  /** The model once all edits are made; or null, with a word on why in that element. */
  async #readable(id) {
    document.activeElement.commit?.();
    const current = await this.model.finished();
    if (!current)
      say(
        id,
        this.model.error.line
          ? `First mend line ${this.model.error.line} of the text.`
          : sentence(this.model.error.message),
        "bad",
      );
    return current;
  }

  #host() {
    const { canvas, panels, model } = this;
    const app = this;
    return {
      get marking() {
        return canvas.marking;
      },
      get best() {
        return panels.schedule.best;
      },
      reveal: (node) => canvas.reveal(node),
      async advise({ clock }, firings) {
        const moves = firings.map(({ t, start }) => [t, start]);
        const answer = await model.work("hint", { text: model.current.text, moves, clock });
        if (app.mode !== "game") return {};
        return answer.error ? { text: sentence(answer.error.message) } : answer;
      },
    };
  }

  #showPlayer() {
    byId("player").hidden = !this.player;
    this.player?.attach();
  }

  #showMarking() {
    this.#showSelection();
    if (this.mode === "edit") return this.canvas.rest();
    for (const place of this.canvas.marking?.places ?? []) place.removeAttribute("tabindex");
    if (this.mode === "game") this.game.update();
    else this.player.show();
  }

  /** Mark what is selected in the picture and in the text. Gives its line. */
  #showSelection() {
    const { selection, canvas } = this;
    const isArc = selection?.kind === "arc";
    const node = selection && canvas.find(isArc ? { kind: "transition", name: selection.transition } : selection);
    const isChosen = ({ place, roles }) =>
      canvas.view.nodes[place].name === selection.place && selection.roles.every((role) => roles.includes(role));
    canvas.highlight(!node ? [] : isArc ? canvas.edgesOf(node).filter(isChosen) : [node]);
    this.editor.mark("chosen", node ? [node] : []);
    return node?.line;
  }

  #key(event) {
    const key = event.key?.toLowerCase();
    const inField = event.target.matches("input:not([type=range]), select, textarea");
    if (byId("main").inert || event.altKey || event.defaultPrevented) return;
    if (event.ctrlKey || event.metaKey) {
      const isHalfTyped = event.target.commit && event.target.value !== event.target.defaultValue;
      if (key === "s") this.save();
      else if (key === "enter") this.solve();
      else if ((key === "z" || key === "y") && !isHalfTyped) this.travel(key === "y" || event.shiftKey ? 1 : -1);
      else return;
    } else if (key === "escape") {
      const node = this.selection && this.canvas.find(this.selection);
      if (node && event.target.closest("#side")) this.canvas.groupsOf(node)[0].focus();
      else if (this.mode !== "game" && !inField) this.select(null);
      this.tools.pick("select");
    } else if (inField || this.mode !== "game" || !this.game.press(event.key)) {
      return;
    }
    event.preventDefault();
  }
}

/** Let a bar between two panes be dragged, or moved with the arrow keys. */
function splitter(id, property, sizeAt, keys) {
  const bar = byId(id);
  const move = (point) =>
    byId("main").style.setProperty(
      property,
      `${Math.max(0, Math.min(75, 100 * sizeAt(point, byId("main").getBoundingClientRect())))}%`,
    );
  bar.onpointerdown = (event) => {
    event.preventDefault();
    bar.setPointerCapture(event.pointerId);
  };
  bar.onpointermove = (event) => bar.hasPointerCapture(event.pointerId) && move(event);
  bar.onkeydown = ({ key }) => {
    const { x, y, width, height } = bar.getBoundingClientRect();
    if (keys.includes(key)) move({ x: x + width / 2 + 40 * ARROWS[key][0], y: y + height / 2 + 40 * ARROWS[key][1] });
  };
}

splitter("split-text", "--text", ({ x }, main) => (x - 4 - main.left) / main.width, ["ArrowLeft", "ArrowRight"]);
splitter("split-panel", "--panel", ({ y }, main) => (main.bottom - y - 4) / main.height, ["ArrowUp", "ArrowDown"]);

const app = new App();
app.file.open().then((opened) => {
  byId("main").inert = !opened;
});
