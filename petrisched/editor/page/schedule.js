// The Schedule tab: the search as it runs, and its best schedule as a Gantt chart.

const ROOM_FOR_LABELS = 170;
const ROOM_FOR_AXIS = 44;

const figure = (number) => number.toLocaleString("en");

class SchedulePanel {
  best = null; // as for the token game
  player = null;
  #run = null;
  #drawing = new Queue();
  #axis = null;
  #size = { width: 0, height: 0 };

  constructor(app) {
    this.app = app;
    byId("rows").onchange = () => this.#drawChart();
    new ResizeObserver(() => {
      const { clientWidth, clientHeight } = byId("schedule");
      if (Math.hypot(clientWidth - this.#size.width, clientHeight - this.#size.height) > 20) this.#drawChart();
    }).observe(byId("schedule"));
    byId("chart").onpointerdown = byId("chart").onpointermove = (event) => {
      if (event.buttons !== 1 || !this.#axis || !event.target.closest("svg")) return;
      const { left, width } = this.#axis.box.getBoundingClientRect();
      const time = Math.round((this.#axis.span * (event.clientX - left)) / width);
      this.player?.seek(Math.max(0, Math.min(time, this.best.makespan)));
    };
    say("verdict", "Solve finds the shortest way to the goal.");
  }

  get solving() {
    return this.#run !== null;
  }

  /** Forget the schedule, since the net is now another. */
  reset(view) {
    if (byId("rows").length === 1)
      byId("rows").append(...view.ganttRows.map((by) => html("option", { value: by }, `by ${by}`)));
    const before = this.best?.value == null ? "" : ` Its ${this.measure} was ${figure(this.best.value)}.`;
    if (this.best || this.solving) say("verdict", `The model has changed.${before} Solve it again.`);
    this.#setRun(null);
    this.#adopt(null);
  }

  async solve({ text, view }) {
    const run = { status: "unknown", value: null, bound: 0, moves: [], seconds: 0 };
    Object.assign(this, { text, net: view.net, measure: view.net?.measure ?? "objective" });
    byId("chart").classList.add("awaited");
    this.#setRun(run);
    this.#adopt(null);
    this.#report(run);
    const onProgress = (news) => {
      if (this.#run !== run) return;
      Object.assign(run, news, news.moves && { status: "feasible" });
      if (news.moves) this.#adopt(run);
      this.#report(run);
    };
    const answer = await this.app.model.work("solve", { text }, onProgress);
    if (this.#run !== run) return;
    this.#setRun(null);
    if (answer.error && run.value === null) return say("verdict", sentence(answer.error.message), "bad");
    // A schedule that is no better than the one on show does not replace it, since that may be playing.
    const { moves, makespan, ...verdict } = answer.error ? { warnings: [answer.error.message] } : answer;
    const isBetter = !answer.error && (answer.value !== run.value || answer.value === null);
    Object.assign(run, verdict, isBetter && { moves, makespan });
    if (isBetter) this.#adopt(run);
    this.#report(run);
  }

  /** Move the line over the chart to the player's time, or take it away. */
  showCursor(player) {
    if (!this.#axis) return;
    const { box, span, cursor } = this.#axis;
    if (!player) return cursor.replaceChildren();
    const { x, y, width, height } = box.getBBox();
    const past = width * Math.min(1, player.time / span);
    const future = svg("rect", { class: "future", x: x + past, y, width: width - past, height });
    cursor.replaceChildren(future, svg("path", { class: "now", d: `M${x + past},${y}v${height}` }));
  }

  #setRun(run) {
    this.#run = run;
    byId("solve").textContent = run ? "Stop" : "Solve";
    byId("solve").classList.toggle("busy", Boolean(run));
  }

  #adopt(best) {
    this.best = best;
    const isPlayable = best?.moves.length && this.net;
    this.app.setPlayer(
      this,
      isPlayable
        ? new Player(this.app, this.net, best.moves, best.makespan, (player) => this.showCursor(player))
        : null,
    );
    byId("rows-box").hidden = !best?.moves.length;
    if (best?.moves.length) return this.#drawChart();
    this.#axis = null;
    byId("chart").replaceChildren();
  }

  #report({ status, value, makespan, bound, seconds, reason, stoppedBy, warnings = [] }) {
    const name = sentence(this.measure).slice(0, -1);
    const found =
      value === null
        ? "No schedule"
        : `${name} ${figure(value)}${this.measure === "makespan" ? "" : ` (makespan ${figure(makespan)})`}`;
    const notes = warnings.map((warning) => ` ${sentence(warning)}`).join("");
    const stopped = stoppedBy === "memory" ? "Out of memory" : "Stopped";
    if (this.solving)
      say("verdict", `Searching for ${Math.floor(seconds)} s. ${found} so far, lower bound ${figure(bound)}.`);
    else if (status === "optimal")
      say("verdict", `${found}, proved ${this.measure === "makespan" ? "shortest" : "best"}.${notes}`, "good");
    else if (status === "infeasible")
      say("verdict", `No schedule exists${reason ? `: ${reason}` : ""}.${notes}`, "bad");
    else
      say(
        "verdict",
        `${stopped}. ${found}${value === null ? " found" : ", not proved best"}; lower bound ${figure(bound)}.${notes}`,
      );
  }

  #drawChart() {
    if (this.#drawing.length > 1) return; // the job that waits will draw the newest
    this.#drawing.add(async () => {
      const { best } = this;
      if (!best?.moves.length || byId("schedule").hidden) return;
      this.#size = { width: byId("schedule").clientWidth, height: byId("schedule").clientHeight };
      // On a narrow screen the pane grows with the chart, so it sets no limit.
      const room = byId("split-panel").clientHeight ? byId("chart").clientHeight : innerHeight / 2;
      const request = {
        text: this.text,
        moves: best.moves,
        by: byId("rows").value,
        width: this.#size.width - ROOM_FOR_LABELS,
        height: Math.round(room) - ROOM_FOR_AXIS,
      };
      const answer = await ask("chart", request);
      if (best !== this.best) return;
      this.#axis = null;
      if (answer.error)
        return byId("chart").replaceChildren(html("p", { class: "legend" }, `No chart: ${answer.error.message}.`));
      const chart = filled(parsedSvg(answer.svg), { role: "img", "aria-label": "Gantt chart" }, []);
      byId("chart").replaceChildren(chart);
      const axis = chart.querySelector('[data-key^="axis:"]');
      if (!axis) return;
      const cursor = axis.parentNode.appendChild(svg("g", { transform: axis.getAttribute("transform") ?? "scale(1)" }));
      this.#axis = { box: axis.querySelector("rect"), span: Number(axis.dataset.key.slice("axis:".length)), cursor };
      this.showCursor(this.app.mode === "watch" && this.player);
    });
  }
}
