// The view in which the reader fires transitions.

const MOST_DOTS = 5;

const tokensText = (groups) => groups.map(([delay, n]) => (delay ? `${n}@${delay}` : n)).join(" + ") || "0";

/** Dots or a count for the inside of a place, and at height `below` the tokens that are delayed. */
function tokenMarks(groups, below) {
  const count = countOf(groups);
  const marks = [];
  if (count > MOST_DOTS) {
    const size = Math.min(14, 44 / String(count).length);
    marks.push(svg("text", { class: "count", y: size * 0.35, "font-size": size }, count));
  } else {
    const ring = count === 1 ? 0 : 4.4 + 0.5 * count;
    groups.flatMap(([delay, n]) => Array(n).fill(delay)).forEach((delay, n) => {
      const angle = (2 * Math.PI * (n + 0.5)) / count;
      const spot = { cx: ring * Math.sin(angle), cy: ring * Math.cos(angle), r: count === 1 ? 5 : 3.3 };
      marks.push(svg("circle", { class: delay ? "token delayed" : "token", ...spot }));
    });
  }
  const delayed = groups.filter(([delay]) => delay);
  if (delayed.length) marks.push(svg("text", { class: "badge", y: below, fill: "#b84a00" }, tokensText(delayed)));
  return marks;
}

/** The player's makespan beside the optimum, claiming no more than is proved. */
function scoreOf(mine, best) {
  const yours = `Goal reached. Your makespan is ${mine}`;
  if (mine === best.bound) return `${yours}, and the optimum is ${mine}. No schedule is shorter.`;
  if (best.status === "optimal") return `${yours}, and the optimum is ${best.makespan}. Can you match it?`;
  return `${yours}. The optimum lies between ${best.bound} and ${Math.min(mine, best.makespan ?? mine)}.`;
}

class PlayView {
  constructor(net, best) {
    this.net = net;
    this.best = best;
    this.states = [initialState(net)];
    this.firings = [];
    this.fit = zoomable("net");
    const drawn = (key) => byId("net").querySelector(`[data-key="${key}"]`);
    this.places = net.places.map((_, p) => drawn(`p${p}`).appendChild(svg("g", {})));
    this.boxes = net.transitions.map((_, t) => filled(drawn(`t${t}`), { role: "button" }, [svg("g", {})]));
    this.boxes.forEach((box, t) => {
      box.onclick = () => this.fire(t);
      box.onkeydown = (event) => {
        if (event.key !== "Enter" && event.key !== " ") return;
        event.preventDefault();
        this.fire(t);
      };
    });
    byId("undo").onclick = () => this.rewind(this.firings.length - 1);
    byId("restart").onclick = () => this.rewind(0);
    byId("hint").onclick = () => this.hint();
    byId("hint").hidden = !best;
    this.update();
  }

  get state() { return this.states.at(-1); }
  get clock() { return this.firings.at(-1)?.start ?? 0; }

  /** Act on a key, and tell whether it means anything here. */
  press(key) {
    const button = { u: byId("undo"), r: byId("restart"), h: byId("hint") }[key.toLowerCase()]
      ?? byId("moves").querySelectorAll("button")[Number(key) - 1];
    button?.click();
    return Boolean(button);
  }

  fire(t) {
    const transition = this.net.transitions[t];
    const jump = jumpOf(this.state, transition);
    if (jump === null) {
      const [p, weight] = transition.inputs.find(([p, weight]) => countOf(this.state.tokens[p]) < weight);
      const lack = `${weight} from ${this.net.places[p].name}, which holds ${countOf(this.state.tokens[p])}`;
      say("status", `${transition.name} is not enabled: it needs ${lack}.`);
      return;
    }
    const start = this.clock + jump;
    const end = start + transition.duration;
    const lag = Math.max(0, ...transition.outputs.map(([p]) => this.net.places[p].delay));
    this.states.push(fired(this.net, this.state, transition));
    this.firings.push({ t, transition, start, end, ready: end + lag });
    this.update();
  }

  rewind(length) {
    if (length < 0) return;
    this.firings.length = length;
    this.states.length = length + 1;
    this.update();
  }

  hint() {
    if (!this.best) return;
    const { status, moves, makespan } = this.best;
    const strayed = this.firings.findIndex((firing, n) => firing.t !== moves[n]);
    const schedule = status === "optimal" ? "a shortest schedule" : "the best schedule found";
    if (makespan === null) {
      say("status", status === "infeasible" ? "No schedule reaches the goal." : "No schedule is known.");
    } else if (isGoal(this.net, this.state)) {
      this.report();
    } else if (strayed >= 0) {
      const back = this.firings.length - strayed;
      say("status", `Hints follow one schedule, of makespan ${makespan}. Undo ${back} to get back on it.`);
    } else {
      const t = moves[this.firings.length];
      say("status", `Hint: ${schedule} goes on with ${this.net.transitions[t].name}.`);
      this.boxes[t].classList.add("hinted");
      byId("moves").querySelector(`[data-transition="${t}"]`).classList.add("hinted");
      reveal(byId("net"), this.boxes[t]);
    }
  }

  resize() {
    this.fit();
    drawGantt(byId("gantt"), this.firings, this.best?.makespan ?? 0);
    const outputs = this.firings.at(-1)?.transition.outputs.filter(([p]) => !this.net.places[p].resource);
    const newest = outputs?.length ? this.places[outputs[0][0]].parentNode : byId("net").querySelector(".enabled");
    if (newest) reveal(byId("net"), newest);
  }

  update() {
    const focused = document.activeElement;
    const list = focused?.closest("#moves, #net");
    const byKeyboard = focused?.matches(":focus-visible");
    this.jumps = this.net.transitions.map((transition) => jumpOf(this.state, transition));
    byId("clock").textContent = this.clock;
    allow("undo", this.firings.length > 0);
    allow("restart", this.firings.length > 0);
    this.drawTokens();
    this.drawMoves();
    this.report();
    this.resize();
    // The keyboard's focus must not be lost with a transition that is no longer enabled.
    if (!list || focused.matches(".enabled")) return;
    if (byKeyboard) (list.querySelector("button, .enabled") ?? byId("undo")).focus();
    else focused.blur();
  }

  drawTokens() {
    const rows = [[], []];
    this.net.places.forEach((place, p) => {
      const groups = this.state.tokens[p];
      const changed = this.firings.at(-1)?.transition.outputs.some(([output]) => output === p);
      const hasNote = this.places[p].parentNode.querySelector(":scope > text:nth-of-type(2)");
      const marks = tokenMarks(groups, hasNote ? 43 : 30);
      this.places[p].replaceChildren(svg("g", { class: changed ? "changed" : "" }, ...marks));
      if (!groups.length && !place.resource) return;
      const cells = [html("th", { scope: "row" }, place.name), html("td", {}, tokensText(groups))];
      rows[Number(place.resource)].push(html("tr", { class: place.resource ? "resource" : "place" }, ...cells));
    });
    if (this.state.pending) {
      const cells = [html("th", { scope: "row" }, "(running)"), html("td", {}, `@${this.state.pending}`)];
      rows[1].push(html("tr", { class: "pending" }, ...cells));
    }
    byId("tokens").replaceChildren(...rows.flat());
  }

  drawMoves() {
    const items = [];
    this.net.transitions.forEach(({ name }, t) => {
      const [box, jump] = [this.boxes[t], this.jumps[t]];
      const enabled = jump !== null;
      filled(box, {
        class: enabled ? "transition enabled" : "transition",
        tabindex: enabled ? 0 : -1,
        "aria-disabled": !enabled,
        "aria-label": enabled ? `${name}, time jump ${jump}` : name,
      }, []);
      box.lastChild.replaceChildren();
      if (!enabled) return;
      const y = box.querySelector("rect").y.baseVal.value - 4;
      box.lastChild.append(svg("text", { class: "badge", y, fill: "#0072b2" }, `+${jump}`));
      const button = html(
        "button", { "data-transition": t },
        html("kbd", {}, items.length < 9 ? items.length + 1 : ""),
        html("span", { class: "name" }, name),
        html("span", { class: "jump" }, `jump +${jump}`),
      );
      button.onclick = () => this.fire(t);
      items.push(html("li", {}, button));
    });
    byId("moves").replaceChildren(...(items.length ? items : [html("li", { class: "legend" }, "Nothing.")]));
  }

  report() {
    const last = this.firings.at(-1);
    if (isGoal(this.net, this.state)) {
      say("status", scoreOf(this.clock + remainingOf(this.state), this.best), "good");
    } else if (this.jumps.every((jump) => jump === null)) {
      say("status", `Deadlock: nothing can fire${this.net.goal ? ", and the goal is not reached" : ""}.`, "bad");
    } else if (last) {
      say("status", `Fired ${last.transition.name} at ${last.start}. It ends at ${last.end}.`);
    } else {
      const aim = this.net.goal ? " Reach the goal as early as you can." : "";
      say("status", `Click a dark transition to fire it.${aim}`);
    }
  }
}
