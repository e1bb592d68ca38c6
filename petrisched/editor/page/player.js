// Plays a list of firings on the net: a schedule against the clock, or a trace firing by firing.

const SECONDS_A_FIRING = 0.45; // the pause at each, while there are few
const SECONDS_OF_PAUSES = 15; // at most, in all

class Player {
  count = 0; // of the firings made
  time = 0;
  #frame = null;

  /** `moves` are [t, start]. `onShow` hears of each position. */
  constructor(app, net, moves, makespan, onShow) {
    Object.assign(this, { app, net, makespan, onShow });
    this.firings = moves.map(([t, start]) => firingOf(net, t, start));
    this.state = initialState(net);
  }

  get playing() {
    return this.#frame !== null;
  }
  get atEnd() {
    return this.count === this.firings.length && this.time >= this.makespan;
  }

  /** Take over the playback controls. */
  attach() {
    const steps = this.firings.length + (this.makespan > (this.firings.at(-1)?.start ?? 0));
    const manual = (step) => () => {
      this.pause();
      const n = Math.max(0, Math.min(steps, step()));
      const isNext = n === this.count + 1 && n <= this.firings.length;
      this.#go(
        Math.min(n, this.firings.length),
        n > this.firings.length ? this.makespan : (this.firings[n - 1]?.start ?? 0),
      );
      if (isNext) this.app.canvas.flow(this.firings[n - 1].t, 1000 * SECONDS_A_FIRING);
    };
    byId("position").max = steps;
    byId("position").oninput = manual(() => byId("position").valueAsNumber);
    byId("step-back").onclick = manual(() => byId("position").valueAsNumber - 1);
    byId("step-on").onclick = manual(() => byId("position").valueAsNumber + 1);
    byId("play").onclick = () => (this.playing ? this.pause() : this.play());
    this.#showControls();
  }

  seek(time) {
    this.pause();
    const later = this.firings.findIndex(({ start }) => start > time);
    this.#go(later < 0 ? this.firings.length : later, time);
  }

  play() {
    if (this.atEnd) this.#go(0, 0);
    const pause = Math.min(SECONDS_A_FIRING, SECONDS_OF_PAUSES / this.firings.length);
    const pace = this.makespan / Math.min(20, Math.max(4, this.firings.length)); // time units a second
    let [before, credit] = [performance.now(), -pause];
    const tick = () => {
      const [now, speed] = [performance.now(), Number(byId("speed").value)];
      let { count, time } = this;
      credit += (speed * Math.min(now - before, 250)) / 1000;
      before = now;
      while (credit > 0 && (count < this.firings.length || time < this.makespan)) {
        const next = this.firings[count]?.start ?? this.makespan;
        if (time < next) {
          const reach = time + credit * pace;
          credit = reach > next ? (reach - next) / pace : 0;
          time = Math.min(reach, next);
        } else {
          if (pause / speed > 0.1) this.app.canvas.flow(this.firings[count].t, (1000 * pause) / speed);
          count++;
          credit -= pause;
        }
      }
      this.#frame = requestAnimationFrame(tick);
      this.#go(count, time);
      if (this.atEnd) this.pause();
    };
    this.#frame = requestAnimationFrame(tick);
    this.#go(this.count, this.time);
  }

  pause() {
    if (!this.playing) return;
    cancelAnimationFrame(this.#frame);
    this.#frame = null;
    this.#showControls();
  }

  /** Draw the present position on the net. */
  show(changed) {
    const state = { ...this.state, clock: Math.floor(this.time) };
    const running = new Map();
    for (const { t, end } of this.firings.slice(0, this.count)) {
      if (end > this.time) running.set(t, (running.get(t) ?? 0) + 1);
    }
    const last = this.firings[this.count - 1];
    const isFresh = (t) => last?.t === t && last.start === this.time;
    const { marking } = this.app.canvas;
    marking?.show(state, changed);
    marking?.mark(
      (t) =>
        (running.has(t) || isFresh(t)) && { look: "running", text: running.get(t) > 1 ? `×${running.get(t)}` : "" },
    );
    drawTokenTable(this.net, state);
    this.onShow(this);
  }

  #go(count, time) {
    const isNew =
      this.app.mode !== "watch" ||
      count !== this.count ||
      Math.ceil(time) !== Math.ceil(this.time) ||
      Math.floor(time) !== Math.floor(this.time);
    const changed = count === this.count + 1 ? this.firings[this.count].transition : undefined;
    if (count < this.count) [this.count, this.state] = [0, initialState(this.net)];
    for (const { transition, start } of this.firings.slice(this.count, count)) {
      this.state = fired(this.net, this.state, transition, start);
    }
    Object.assign(this, { count, time });
    this.app.setMode("watch");
    if (isNew) this.show(changed);
    else this.onShow(this);
    this.#showControls();
  }

  #showControls() {
    const moment = this.makespan ? `Time ${Math.floor(this.time)}` : `Step ${this.count}`;
    // Writing the same text again would swallow a click that is under way.
    for (const [id, text] of [
      ["play", this.playing ? "Pause" : "Play"],
      ["moment", moment],
    ]) {
      if (byId(id).textContent !== text) byId(id).textContent = text;
    }
    byId("position").value = this.atEnd ? byId("position").max : this.count;
  }
}
