// What the pointer and the keys do in the picture.

const GRID = 10;
const SLIP = 4; // a press that moves fewer pixels than this is a click
const ADVICE = {
  select: "Click a node or an arc to change it. Drag to move a node.",
  place: "Click the sheet to add a place, which holds tokens.",
  resource: "Click the sheet to add a resource, such as a machine or a worker.",
  transition: "Click the sheet to add a transition, which moves tokens.",
  arc: "Drag from one node to another, or click one and then the other.",
  inhibitor: "Drag from a place to a transition that may fire only while the place is empty.",
};
const NODE_TOOLS = ["place", "resource", "transition"];
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

const snapped = ({ x, y }) => ({ x: GRID * Math.round(x / GRID), y: GRID * Math.round(y / GRID) });
const subjectOf = ({ kind, name }) => ({ kind, name });
const isSame = (a, b) => a?.kind === b?.kind && a?.name === b?.name;

class Tools {
  #tool = "select";
  #press = null;
  #nudged = null; // a move by the arrow keys that waits for its turn
  #source = null; // where the arc that is being drawn begins

  /** `app` has the `canvas` and the `model`, the `selection`, the `mode`, and the `game`. */
  constructor(app) {
    this.app = app;
    this.canvas = app.canvas;
    for (const button of byId("tools").children) {
      const { tool } = button.dataset;
      button.title = ADVICE[tool];
      button.onclick = (event) => {
        app.setMode("edit");
        // With no pointer to say where, a key adds the node at a free spot.
        if (event.detail === 0 && NODE_TOOLS.includes(tool)) this.#add(tool, null);
        else this.pick(tool);
      };
    }
    byId("tidy").onclick = () => {
      this.canvas.following = true;
      app.model.edit(() => ({ do: "tidy" }));
    };
    const sheet = byId("sheet");
    sheet.onpointerdown = (event) => this.#down(event);
    sheet.onpointermove = (event) => this.#move(event);
    sheet.onpointerup = (event) => this.#up(event);
    sheet.onpointercancel = () => this.#cancel();
    sheet.onkeydown = (event) => this.#key(event);
    sheet.addEventListener("focusin", ({ target }) => {
      const { node } = this.canvas.partAt(target);
      if (!node || this.#press || app.mode === "game") return;
      if (!isSame(node, app.selection) && target.matches(":focus-visible")) app.select(subjectOf(node));
    });
  }

  pick(tool) {
    this.#tool = byId("net").dataset.tool = tool;
    this.#source = null;
    this.canvas.sketch([]);
    for (const button of byId("tools").children) {
      button.setAttribute("aria-pressed", this.app.mode === "edit" && button.dataset.tool === tool);
    }
    this.advise();
  }

  advise() {
    const playing = "A hollow token is delayed: 1@3 is one that is ready in 3.";
    const advice = { edit: ADVICE[this.#tool], game: playing, watch: playing };
    say("advice", advice[this.app.mode]);
  }

  remove(subject) {
    const { transition, place, roles } = subject;
    this.app.model.edit(() =>
      subject.kind === "arc"
        ? { do: "arcs", transition, place, weights: Object.fromEntries(roles.map((role) => [role, ""])) }
        : { do: "remove", ...subjectOf(subject) },
    );
    byId("sheet").focus({ preventScroll: true });
  }

  get #joining() {
    return this.#tool === "arc" || this.#tool === "inhibitor";
  }

  #down(event) {
    if (!event.isPrimary || event.button > 1) return;
    const { node, edge } = event.button ? {} : this.canvas.partAt(event.target);
    this.#press = { node, edge, first: event, last: event, from: this.canvas.pointOf(event), moved: event.button > 0 };
    byId("sheet").setPointerCapture(event.pointerId);
  }

  #move(event) {
    const press = this.#press;
    const point = this.canvas.pointOf(event);
    if (press)
      press.moved ||= Math.hypot(event.clientX - press.first.clientX, event.clientY - press.first.clientY) > SLIP;
    const node = press?.node && this.canvas.find(press.node); // a new picture may have come meanwhile
    if (!press?.moved) {
      if (this.#source) this.canvas.sketch([[this.#source, point]]);
    } else if (node && this.#joining) {
      this.canvas.sketch([[node, point]]);
    } else if (node && this.app.mode === "edit") {
      press.to = snapped({ x: node.x + point.x - press.from.x, y: node.y + point.y - press.from.y });
      this.canvas.lift(node, press.to);
    } else {
      this.canvas.pan(event.clientX - press.last.clientX, event.clientY - press.last.clientY);
      press.last = event;
    }
  }

  #up(event) {
    if (!this.#press) return;
    const { node, edge, moved, to, from } = this.#press;
    this.#press = null;
    if (to) {
      this.app.select(subjectOf(node));
      this.#place(node, () => to);
    } else if (moved && node && this.#joining) {
      this.#join(node, this.canvas.partAt(document.elementFromPoint(event.clientX, event.clientY)).node);
    } else if (moved) {
      return;
    } else if (node) {
      this.#click(node);
    } else if (this.app.mode === "game") {
      return;
    } else if (NODE_TOOLS.includes(this.#tool)) {
      this.#add(this.#tool, snapped(from));
    } else {
      this.pick(this.#tool);
      this.app.select(edge ? this.#arcOf(edge) : null);
    }
  }

  #cancel() {
    if (this.#press?.to) this.app.redraw();
    this.#press = null;
    this.pick(this.#tool);
  }

  #key(event) {
    const { node } = this.canvas.partAt(event.target);
    const { selection, mode } = this.app;
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (node && (event.key === "Enter" || event.key === " ")) {
      this.#click(node);
      if (mode !== "game" && !this.#joining)
        (byId("inspector").querySelector("input") ?? byId("inspector").querySelector("button"))?.focus();
    } else if (mode === "edit" && selection && (event.key === "Delete" || event.key === "Backspace")) {
      this.remove(selection);
    } else if (event.key in ARROWS) {
      const [dx, dy] = ARROWS[event.key].map((step) => step * GRID * (event.shiftKey ? 5 : 1));
      if (node && mode === "edit") this.#nudge(node, dx, dy);
      else this.canvas.pan(-4 * dx, -4 * dy);
    } else {
      return;
    }
    event.preventDefault();
  }

  #click(node) {
    if (this.app.mode === "game") {
      if (node.kind === "transition") this.app.game.fire(Number(node.key.slice(1)));
    } else if (this.#source) {
      this.#join(this.#source, node);
    } else {
      this.app.select(subjectOf(node));
      if (!this.#joining) return;
      this.#source = node;
      say("advice", `Now click the ${node.kind === "place" ? "transition" : "place"} that the arc leads to.`);
    }
  }

  #arcOf({ place, transition, roles }) {
    const { nodes } = this.canvas.view;
    return { kind: "arc", place: nodes[place].name, transition: nodes[transition].name, roles };
  }

  /** An arc from a resource is `uses`, which most are. The arc's own controls can make it a plain one. */
  async #join(source, target) {
    const isInhibitor = this.#tool === "inhibitor";
    this.pick(this.#tool);
    if (!target || isSame(source, target)) return;
    if (source.kind === target.kind)
      return say("advice", `An arc joins a place and a transition, and these are both ${source.kind}s.`, "bad");
    const [place, transition] = source.kind === "place" ? [source, target] : [target, source];
    const side = source === place ? "inputs" : "outputs";
    const arc = { kind: "arc", place: place.name, transition: transition.name, roles: [isInhibitor ? "unless" : side] };
    const done = await this.app.model.edit(() => {
      const weights = this.canvas.find(transition)?.arcs.find((arcs) => arcs.place === place.name)?.weights ?? {};
      if (
        !isInhibitor &&
        place.resource &&
        (weights.uses || (side === "inputs" && !weights.inputs && !weights.outputs))
      )
        arc.roles = ["uses"];
      const [role] = arc.roles;
      return { do: "arcs", transition: arc.transition, place: arc.place, weights: { [role]: weights[role] ?? "1" } };
    });
    if (done) this.app.select(arc);
  }

  /** The other nodes are given the positions that they have, so that none jumps. */
  #pins(except) {
    this.canvas.following = false;
    this.app.model.keepResourceArcs();
    const loose = this.canvas.view.nodes.filter((node) => !node.pinned && !isSame(node, except));
    return loose.map(({ kind, name, x, y }) => [kind, name, Math.round(x), Math.round(y)]);
  }

  /** Keys that come faster than the pictures add up to one move, so the node stops when the key is let go. */
  async #nudge(node, dx, dy) {
    const waiting = this.#nudged;
    if (isSame(waiting, node)) return void Object.assign(waiting, { dx: waiting.dx + dx, dy: waiting.dy + dy });
    const move = (this.#nudged = { ...subjectOf(node), dx, dy });
    const close = () => {
      if (this.#nudged === move) this.#nudged = null;
    };
    await this.#place(node, ({ x, y }) => {
      close();
      return snapped({ x: x + move.dx, y: y + move.dy });
    });
    close();
  }

  #place(subject, where) {
    return this.app.model.edit(() => {
      const node = this.canvas.find(subject);
      if (!node) return null;
      const { x, y } = where(node);
      return { do: "move", positions: [...this.#pins(node), [node.kind, node.name, x, y]] };
    });
  }

  async #add(kind, point) {
    const done = await this.app.model.edit(() => ({
      do: "add",
      kind,
      ...(point ?? this.#freeSpot()),
      others: this.#pins(),
    }));
    if (!done) return;
    this.app.select({ kind: kind === "transition" ? kind : "place", name: done.name });
    if (point) return;
    this.canvas.fit();
    byId("inspector").querySelector("input")?.focus();
  }

  #freeSpot() {
    const { nodes } = this.canvas.view;
    const spot = snapped(this.canvas.find(this.app.selection ?? {}) ?? this.canvas.pointOf(this.canvas.middle));
    while (nodes.some(({ x, y }) => Math.abs(x - spot.x) < 100 && Math.abs(y - spot.y) < 70)) spot.x += 110;
    return spot;
  }
}
