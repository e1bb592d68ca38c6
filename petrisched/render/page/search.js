// The view that replays the engine's A*. At step n, the first n nodes of `turns` have left the open list.

class SearchView {
  constructor(search) {
    Object.assign(this, search);
    this.fit = zoomable("tree");
    this.turnOf = new Map(this.turns.map((node, n) => [node, n + 1]));
    const drawn = (key) => [...byId("tree").querySelectorAll(`[data-key="${key}"]`)];
    this.cards = this.nodes.map((_, n) => drawn(`n${n}`)[0]);
    this.arrows = this.nodes.map((_, n) => drawn(`e${n}`));
    byId("step").max = this.turns.length;
    byId("step").oninput = () => this.go(Number(byId("step").value));
    byId("first").onclick = () => this.go(0);
    byId("back").onclick = () => this.go(this.step - 1);
    byId("next").onclick = () => this.go(this.step + 1);
    byId("last").onclick = () => this.go(this.turns.length);
    this.go(0);
  }

  press(key) {
    const button = { ArrowLeft: byId("back"), ArrowRight: byId("next") }[key];
    button?.click();
    return Boolean(button);
  }

  taken(n) { return this.turnOf.get(n) <= this.step; }
  seen(n) { return n === 0 || this.taken(this.nodes[n].parent); }

  go(step) {
    this.step = Math.max(0, Math.min(step, this.turns.length));
    const atEnd = this.step === this.turns.length;
    byId("step").value = this.step;
    for (const id of ["first", "back"]) allow(id, this.step > 0);
    for (const id of ["next", "last"]) allow(id, !atEnd);
    this.cards.forEach((card, n) => {
      card.classList.toggle("taken", this.taken(n));
      card.classList.toggle("current", n === this.turns[this.step - 1]);
      for (const part of [card, ...this.arrows[n]]) part.classList.toggle("unseen", !this.seen(n));
      for (const part of this.arrows[n]) part.classList.toggle("path", atEnd && this.solution.includes(n));
    });
    byId("open").replaceChildren(...this.openList().map((n) => {
      const { transition, costs, state } = this.nodes[n];
      return html("tr", { title: state }, ...[`n${n}`, transition, ...costs].map((cell) => html("td", {}, cell)));
    }));
    this.tell(atEnd);
    this.resize();
  }

  resize() {
    this.fit();
    const current = this.turns[this.step - 1] ?? 0;
    const child = this.nodes.findIndex((node, n) => node.parent === current && this.seen(n));
    for (const n of child < 0 ? [current] : [child, current]) reveal(byId("tree"), this.cards[n]);
  }

  /** Ties beyond f and g are put in the order in which the engine went on to take the nodes. */
  openList() {
    const seen = [...this.nodes.keys()].filter((n) => this.seen(n));
    const replaced = new Set(seen.map((n) => this.nodes[n].replaces));
    const cost = (n, which) => Number(this.nodes[n].costs[which]);
    const turn = (n) => this.turnOf.get(n) ?? this.turns.length + 1 + n;
    return seen
      .filter((n) => !this.taken(n) && !replaced.has(n))
      .filter((n) => this.nodes[n].duplicateOf === null && Number.isFinite(cost(n, 2)))
      .sort((a, b) => cost(a, 2) - cost(b, 2) || cost(b, 0) - cost(a, 0) || turn(a) - turn(b));
  }

  tell(atEnd) {
    const n = this.turns[this.step - 1];
    let story = "A* begins with the start, n0, on its open list.";
    if (n !== undefined) {
      const taken = `Step ${this.step} of ${this.turns.length}: n${n} has the least f, ${this.nodes[n].costs[2]}.`;
      if (n === this.solution.at(-1)) {
        say("story", `${taken} It is a goal, so the search ends. The thick path is the schedule.`, "good");
        return;
      }
      const children = [...this.nodes.keys()].filter((child) => this.nodes[child].parent === n);
      story = `${taken} Expanding it gives ${children.map((child) => this.describe(child)).join(", ") || "nothing"}.`;
    }
    if (!atEnd) say("story", story);
    else if (this.complete) say("story", `${story} Nothing is left to expand, so no schedule exists.`, "bad");
    else say("story", `${story} The search goes on, but this page holds only its first ${this.nodes.length} nodes.`);
  }

  describe(n) {
    const { duplicateOf, replaces, costs } = this.nodes[n];
    if (duplicateOf !== null) return `n${n} (a duplicate of n${duplicateOf})`;
    if (replaces !== null) return `n${n} (a cheaper way to n${replaces})`;
    return `n${n} (f = ${costs[2]})`;
  }
}
