// The controls for what is selected, and for the parameters.

const ROLE_NAMES = { inputs: "Input", outputs: "Output", uses: "Uses", unless: "Unless" };
const ROLE_MEANINGS = {
  inputs: "takes tokens from it",
  outputs: "puts tokens into it",
  uses: "takes and gives back",
  unless: "waits while it has so many",
};

class Inspector {
  #form = new Form("inspector");
  #isDue = false;
  #params = new Form("params");

  constructor(app) {
    this.app = app;
  }

  /** With `now`, for a new selection, the controls are replaced even while they are in use. */
  update(now = false) {
    const { params } = this.app.canvas.view;
    this.#isDue ||= now;
    if (!params) return; // the view's details are on their way
    this.#form.fill(() => this.#controls(), this.#isDue);
    this.#isDue = false;
    this.#params.fill(() => params.map((param) => this.#param(param)));
    byId("params-box").hidden = !params.length;
  }

  #controls() {
    const { selection, canvas } = this.app;
    if (!canvas.view.params) return [...this.#form.box.children];
    if (selection?.kind === "arc") return this.#arc(selection);
    const node = selection && canvas.find(selection);
    if (!node) return this.#overview();
    const title = node.resource ? "Resource" : node.kind;
    if (node.looped)
      return [
        html("h2", {}, title),
        html("b", { class: "name" }, node.name),
        ...this.#inText("A loop makes it", node.line),
      ];
    // The subject's name changes with a rename, so edits that wait behind one still find their node.
    const rename = (to) =>
      this.app.model.edit(
        () => ({ do: "rename", ...subjectOf(selection), to }),
        ({ name }) => {
          selection.name = name;
        },
      );
    const rest = node.kind === "transition" ? this.#transition(selection, node) : this.#place(selection, node);
    return [this.#heading(title, selection), nameInput(node.name, rename), ...rest];
  }

  #overview() {
    const { view } = this.app.canvas;
    const step = (what, rest) => html("li", {}, html("b", {}, what), rest);
    const steps = html(
      "ol",
      {},
      step("Add", " places, resources and transitions."),
      step("Join", " them with arcs."),
      step("Select", " a node to set its name, tokens or duration."),
      step("Give a goal", " to a place."),
      step("Solve", ", and play the schedule."),
    );
    const controls = [
      html("h2", {}, "To model"),
      steps,
      ...(view.notes ?? []).map((note) => html("p", {}, sentence(note))),
    ];
    if (!view.nodes.some((node) => node.resource)) return controls;
    const box = Object.assign(html("input", { type: "checkbox", "aria-label": "Draw arcs to resources" }), {
      checked: view.hasAllArcs,
    });
    box.onchange = () => this.app.model.drawResourceArcs(box.checked);
    return [...controls, html("h2", {}, "Picture"), html("label", {}, box, " Draw arcs to resources")];
  }

  #number(subject, node, label, name, options) {
    const set = (value) => this.app.model.edit(() => ({ do: "set", ...subjectOf(subject), field: name, value }));
    return field(label, stepper(label, node.values[name], set, options));
  }

  #place(subject, node) {
    const number = (...rest) => this.#number(subject, node, ...rest);
    if (node.resource) return [number("Units", "tokens")];
    const { tokens, delay } = this.app.canvas.view.net.places[Number(node.key.slice(1))];
    return [
      number("Tokens", "tokens"),
      ...this.#goal(subject, node.goal),
      number("Delay", "delay"),
      number("Longest stay", "stay", { least: delay, none: "any" }),
      number("Capacity", "capacity", { least: Math.max(1, tokens), none: "any" }),
    ];
  }

  #goal(subject, { relation, value, line }) {
    if (line) return this.#inText("Its goal is worked out", line);
    const set = (relation, value) => this.app.model.edit(() => ({ do: "goal", name: subject.name, relation, value }));
    const count = stepper("Goal", value, (value) => set(value.trim() ? kind.value : "", value), {
      none: "none",
      least: value ? 0 : 1,
    });
    const relations = [
      ["=", "Goal ="],
      [">=", "Goal ≥"],
      ["<=", "Goal ≤"],
    ];
    const kind = choice("Kind of goal", relations, relation || "=", (relation) =>
      set(relation, count.children[1].value || "1"),
    );
    return [html("div", { class: "field" }, kind, count)];
  }

  #transition(subject, node) {
    const number = (...rest) => this.#number(subject, node, ...rest);
    const controls = [
      number("Duration", "takes"),
      number("Start from", "from"),
      number("End by", "until", { none: "any" }),
      html("h2", {}, "Arcs"),
    ];
    for (const { place, weights } of node.arcs) {
      if (!weights) controls.push(field(place, this.#goTo(node.line)));
      for (const [role, weight] of Object.entries(weights ?? {})) {
        const label = html("span", {}, html("small", {}, ROLE_NAMES[role]), ` ${place}`);
        const set = (value) => this.#setArcs(subject, place, { [role]: value });
        controls.push(field(label, stepper(`${ROLE_NAMES[role]} ${place}`, weight, set)));
      }
    }
    const places = this.app.canvas.view.nodes.filter(({ kind }) => kind === "place").map(({ name }) => [name, name]);
    if (!places.length) return [...controls, html("p", {}, "Add a place to join it to.")];
    const role = choice("Kind of new arc", Object.entries(ROLE_NAMES), "inputs");
    const place = choice("Place of new arc", places, places[0][0]);
    const add = action("Add", () => this.#setArcs(subject, place.value, { [role.value]: "1" }), {
      "aria-label": "Add arc",
    });
    return [...controls, html("div", { class: "row" }, role, place, add)];
  }

  #arc(subject) {
    const transition = this.app.canvas.find({ kind: "transition", name: subject.transition });
    const found = transition?.arcs.find(({ place }) => place === subject.place);
    if (!found) return this.#overview();
    const what = html(
      "p",
      {},
      "What ",
      html("b", {}, transition.name),
      " does with ",
      html("b", {}, subject.place),
      ":",
    );
    if (!found.weights)
      return [
        html("h2", {}, "Arc"),
        what,
        ...this.#inText(transition.looped ? "A loop makes it" : "It is worked out", transition.line),
      ];
    const rows = Object.entries(ROLE_NAMES).map(([role, name]) => {
      const set = (value) => this.#setArcs(transition, subject.place, { [role]: value });
      const label = html("span", {}, name, html("br", {}), html("small", {}, ROLE_MEANINGS[role]));
      return field(label, stepper(name, found.weights[role] ?? "", set));
    });
    const shown = subject.roles.filter((role) => role in found.weights);
    return [
      this.#heading("Arc", { ...subject, roles: shown.length ? shown : Object.keys(found.weights) }),
      what,
      ...rows,
    ];
  }

  #param({ name, line, list, values }) {
    const controls = values.map((value, index) => {
      const set = (value) => this.app.model.edit(() => ({ do: "param", name, index, value }));
      return stepper(list ? `${name}[${index}]` : name, value, set, { least: value.startsWith("-") ? -Infinity : 0 });
    });
    return field(name, html("span", { class: "values" }, ...(values.length ? controls : [this.#goTo(line)])));
  }

  #setArcs(transition, place, weights) {
    this.app.model.edit(() => ({ do: "arcs", transition: transition.name, place, weights }));
  }

  #goTo(line) {
    return action(`Go to line ${line}`, () => this.app.editor.goTo(line));
  }
  #inText(why, line) {
    return [html("p", {}, `${why}, so change it in the text.`), this.#goTo(line)];
  }

  #heading(title, subject) {
    const remove = action("Remove", () => this.app.tools.remove(subject), { class: "danger", title: "Delete" });
    return html("div", { class: "row heading" }, html("h2", {}, title), remove);
  }
}
