// The token game: the view in which the reader fires transitions and lets time pass.

/** The player's result beside the optimum, claiming no more than is proved. */
function scoreOf(net, mine, best) {
  const yours = `Goal reached. Your ${net.measure} is ${mine}`;
  if (!best) return `${yours}. Solve to see the optimum.`;
  const better = net.measure === "makespan" ? "shorter" : "better";
  if (mine === best.bound) return `${yours}, and the optimum is ${mine}. No schedule is ${better}.`;
  if (best.status === "optimal") return `${yours}, and the optimum is ${best.value}. Can you match it?`;
  return `${yours}. The optimum lies between ${best.bound} and ${Math.min(mine, best.value ?? mine)}.`;
}

/** A firing as the Gantt chart needs it. */
function firingOf(net, t, start) {
  const transition = net.transitions[t];
  const end = start + transition.duration;
  const lag = transition.outputs.reduce((most, [p]) => Math.max(most, net.places[p].delay), 0);
  return { t, transition, start, end, ready: end + lag };
}

class PlayView {
  /**
   * The `host` is the page around the game. It has the `marking` to draw on, the `best` result known, a
   * way to `reveal` a node, and an `advise(state, firings)` that gives, or promises, a hint.
   */
  constructor(net, host) {
    this.net = net;
    this.host = host;
    this.steps = [{ state: initialState(net) }];
    byId("undo").onclick = () => this.rewind(this.steps.length - 1);
    byId("restart").onclick = () => this.rewind(1);
    byId("wait").onclick = () => this.wait(byId("wait-time").valueAsNumber);
    byId("hint").onclick = () => this.hint();
    byId("hint").hidden = !net.goal;
    byId("waiting").hidden = !net.timed;
  }

  get state() {
    return this.steps.at(-1).state;
  }
  get firings() {
    return this.steps.flatMap((step) => step.firing ?? []);
  }

  /** Act on a key, and tell whether it means anything here. */
  press(key) {
    const keys = { u: "undo", r: "restart", h: this.net.goal && "hint", w: this.net.timed && "wait" };
    const button = byId(keys[key.toLowerCase()]) ?? byId("moves").querySelectorAll("button")[Number(key) - 1];
    button?.click();
    return Boolean(button);
  }

  fire(t) {
    const transition = this.net.transitions[t];
    const { start, why } = outlookOf(this.net, this.state, transition);
    if (why) say("status", `${transition.name} is not enabled: ${why}.`);
    else this.go({ state: fired(this.net, this.state, transition, start), firing: firingOf(this.net, t, start) });
  }

  wait(time) {
    const clock = this.state.clock + time;
    const { p, moment } = firstExpiry(this.net, this.state);
    if (!Number.isSafeInteger(time) || time < 1) say("status", "Wait for a whole number of time units, 1 or more.");
    else if (clock > moment)
      say("status", `You cannot wait until ${clock}: a token must leave ${this.net.places[p].name} by ${moment}.`);
    else this.go({ state: { ...this.state, clock } });
  }

  go(step) {
    this.steps.push(step);
    this.update();
  }

  rewind(length) {
    if (length < 1) return;
    this.steps.length = length;
    this.update();
  }

  async hint() {
    const { state } = this;
    if (isGoal(this.net, state)) return this.report();
    say("status", "Looking for the best way on…");
    const { text, t } = await this.host.advise(state, this.firings);
    if (state !== this.state || !text) return;
    say("status", text);
    const box = this.host.marking?.boxes[t];
    box?.classList.add("hinted");
    byId("moves").querySelector(`[data-transition="${t}"]`)?.classList.add("hinted");
    if (box) this.host.reveal(box);
  }

  resize() {
    drawGantt(byId("gantt"), this.firings, this.host.best?.makespan ?? 0, this.net.timed ? this.state.clock : null);
    const outputs = this.steps.at(-1).firing?.transition.outputs.filter(([p]) => !this.net.places[p].resource);
    const newest = outputs?.length ? this.host.marking?.places[outputs[0][0]] : byId("net").querySelector(".enabled");
    if (newest) this.host.reveal(newest);
  }

  update() {
    const focused = document.activeElement;
    const list = focused?.closest("#moves, #net");
    const byKeyboard = focused?.matches(":focus-visible");
    this.outlooks = this.net.transitions.map((transition) => outlookOf(this.net, this.state, transition));
    byId("clock").textContent = this.state.clock;
    allow("undo", this.steps.length > 1);
    allow("restart", this.steps.length > 1);
    this.host.marking?.show(this.state, this.steps.at(-1).firing?.transition);
    drawTokenTable(this.net, this.state);
    this.drawMoves();
    this.report();
    this.resize();
    // The keyboard's focus must not be lost with a transition that is no longer enabled.
    if (!list || focused === list || focused.matches(".enabled")) return;
    if (byKeyboard) (list.querySelector("button, .enabled") ?? byId("undo")).focus();
    else focused.blur();
  }

  drawMoves() {
    const jumps = this.outlooks.map(({ start, why }) => (why ? null : start - this.state.clock));
    const { marking } = this.host;
    marking?.mark((t) => (jumps[t] === null ? null : { look: "enabled", text: `+${jumps[t]}` }));
    const items = [];
    this.net.transitions.forEach(({ name }, t) => {
      const enabled = jumps[t] !== null;
      const label = enabled ? `${name}, time jump ${jumps[t]}` : name;
      if (marking) filled(marking.boxes[t], { role: "button", tabindex: enabled ? 0 : -1, "aria-label": label }, []);
      if (!enabled) return;
      const button = html(
        "button",
        { "data-transition": t },
        html("kbd", {}, items.length < 9 ? items.length + 1 : ""),
        html("span", { class: "name" }, name),
        html("span", { class: "jump" }, `jump +${jumps[t]}`),
      );
      button.onclick = () => this.fire(t);
      items.push(html("li", {}, button));
    });
    byId("moves").replaceChildren(...(items.length ? items : [html("li", { class: "legend" }, "Nothing.")]));
  }

  report() {
    const { net, state } = this;
    const last = this.steps.at(-1).firing;
    const { p, moment } = firstExpiry(net, state);
    const urgent = p === null ? "" : ` A token must leave ${net.places[p].name} by ${moment}.`;
    if (isGoal(net, state)) {
      say("status", scoreOf(net, valueOf(net, state), this.host.best), "good");
    } else if (this.outlooks.every(({ why }) => why)) {
      const t = this.outlooks.findIndex(({ late }) => late);
      const stuck =
        t < 0
          ? `Deadlock: nothing can fire${net.goal ? ", and the goal is not reached" : ""}.${urgent}`
          : `Stuck: ${net.transitions[t].name} cannot fire, as ${this.outlooks[t].why}.`;
      say("status", stuck, "bad");
    } else if (last) {
      say("status", `Fired ${last.transition.name} at ${last.start}. It ends at ${last.end}.${urgent}`);
    } else if (this.steps.length > 1) {
      say("status", `Waited until ${state.clock}.${urgent}`);
    } else {
      const aim = net.measure === "makespan" ? "as early as you can" : "with the least objective";
      const how = this.host.marking ? "Click a dark transition" : "Click a transition in the list";
      say("status", `${how} to fire it.${net.goal ? ` Reach the goal ${aim}.` : ""}${urgent}`);
    }
  }
}
