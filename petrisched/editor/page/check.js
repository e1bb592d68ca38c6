// The Check tab: the findings of `petrisched check`, and their traces to play.

const TRACES = {
  deadlock: ["Play the deadlock", "Deadlock: nothing can fire now.", "bad"],
  pump: ["Play the growth", "These firings can repeat for ever, and the tokens pile up.", "bad"],
  goal: ["Play a way to the goal", "The goal is reached.", "good"],
};

/** The net as `check` sees it, with time left out. */
function untimed(net) {
  const places = net.places.map((place) => ({ ...place, delay: 0, stay: null }));
  return {
    ...net,
    places,
    stays: [],
    transitions: net.transitions.map((transition) => ({ ...transition, duration: 0 })),
  };
}

class CheckPanel {
  player = null;
  #run = null;
  isFresh = false;

  constructor(app) {
    this.app = app;
    byId("check-again").onclick = () => (this.#run ? app.model.stop() : app.check());
  }

  reset() {
    this.isFresh = false;
    this.#setRun(null);
    this.app.setPlayer(this, null);
    for (const id of ["traces", "report"]) byId(id).replaceChildren();
    say("finding", "Check looks for deadlocks, unbounded places and likely mistakes.");
  }

  async check({ text, view }) {
    this.reset();
    const run = {};
    this.isFresh = true;
    this.#setRun(run);
    say("finding", "Checking…");
    const onProgress = ({ states }) =>
      this.#run === run && say("finding", `Checking: ${figure(states)} markings so far.`);
    const answer = await this.app.model.work("check", { text }, onProgress);
    if (this.#run !== run) return;
    this.#setRun(null);
    if (answer.error) return say("finding", sentence(answer.error.message), "bad");
    if (answer.deadlock === null) say("finding", "Whether the net can deadlock is not decided.");
    else
      say(
        "finding",
        answer.deadlock ? "The net can deadlock, with time left out." : "No deadlock, with time left out.",
        answer.deadlock ? "bad" : "good",
      );
    byId("report").replaceChildren(...new DOMParser().parseFromString(answer.table, "text/html").body.children);
    // The verdicts, which are the table's last section, go first.
    const rows = [...byId("report").querySelectorAll(":scope > table > tbody > tr")];
    rows[0].before(...rows.slice(rows.findLastIndex((row) => row.querySelector(":scope > th"))));
    for (const [kind, trace] of Object.entries(view.net ? answer.traces : {})) {
      byId("traces").append(
        action(TRACES[kind][0], ({ target }) => this.#play(target, kind, trace, untimed(view.net), answer.siphon)),
      );
    }
  }

  /** At the end of a deadlock's trace, the places of the siphon that it has emptied are ringed. */
  #play(button, kind, trace, net, siphon) {
    for (const other of byId("traces").children) other.setAttribute("aria-pressed", other === button);
    const { canvas } = this.app;
    const onShow = ({ count, firings, atEnd }) => {
      const step = count
        ? `Firing ${count} of ${trace.length}: ${firings[count - 1].transition.name}.`
        : "At the start.";
      const emptied =
        atEnd && kind === "deadlock" ? siphon.flatMap((name) => canvas.find({ kind: "place", name }) ?? []) : [];
      canvas.highlight(emptied);
      if (atEnd)
        say(
          "finding",
          `${step} ${TRACES[kind][1]}${emptied.length ? " The ringed places stay empty." : ""}`,
          TRACES[kind][2],
        );
      else say("finding", step);
    };
    this.app.setPlayer(
      this,
      new Player(
        this.app,
        net,
        trace.map((t) => [t, 0]),
        0,
        onShow,
      ),
    );
    this.player.play();
  }

  #setRun(run) {
    this.#run = run;
    byId("check-again").textContent = run ? "Stop" : "Check";
  }
}
