// Hints with no server: from the schedule that came with the page, or else from a small search.

const HINT_SECONDS = 1.5;

/**
 * The best way on from a state, as { move, value, proved }; or { value: Infinity, proved } if none is found.
 * A move is { t, start }. `best` is the schedule that came with the page.
 */
function wayOn(net, state, firings, best) {
  const followed = following(net, state, firings, best.moves);
  if (followed?.value === best.bound) return { ...followed, proved: true };
  return uniformCostSearch(net, state) ?? { value: Infinity, ...followed, proved: false };
}

/** Fire what the player has not yet fired of the schedule, in its order, wherever that reaches the goal. */
function following(net, state, firings, moves) {
  const played = net.transitions.map(() => 0);
  for (const { t } of firings) played[t]++;
  const rest = moves.filter(([t]) => played[t]-- <= 0);
  let move = null;
  while (rest.length) {
    const n = rest.findIndex(([t]) => outlookOf(net, state, net.transitions[t]).start !== undefined);
    if (n < 0) return null;
    const [[t, planned]] = rest.splice(n, 1);
    // Only a limit on a stay can make it pay to start later than possible.
    if (net.stays.length) state = { ...state, clock: Math.max(state.clock, planned) };
    const { start } = outlookOf(net, state, net.transitions[t]);
    if (start === undefined) return null;
    move ??= { t, start };
    state = fired(net, state, net.transitions[t], start);
  }
  return move && isGoal(net, state) ? { move, value: valueOf(net, state) } : null;
}

/** Dijkstra's algorithm on the objective's value so far. Null if it runs out of time. */
function uniformCostSearch(net, first) {
  const deadline = performance.now() + 1000 * HINT_SECONDS;
  const queues = new Map([[valueOf(net, first), [[first, null]]]]);
  const closed = new Set();
  while (queues.size) {
    const value = [...queues.keys()].reduce((a, b) => Math.min(a, b));
    for (const [state, move] of queues.get(value)) {
      if (performance.now() > deadline) return null;
      const key = keyOf(net, state);
      if (closed.has(key)) continue;
      closed.add(key);
      if (isGoal(net, state)) return { move, value, proved: true };
      for (const [next, step] of successors(net, state)) {
        const then = valueOf(net, next);
        if (!queues.has(then)) queues.set(then, []);
        queues.get(then).push([next, move ?? step]);
      }
    }
    queues.delete(value);
  }
  return { value: Infinity, proved: true };
}

/** Each firing at its earliest, and where stays are limited, a wait of 1 that some firing must follow. */
function* successors(net, state) {
  for (const [t, transition] of net.transitions.entries()) {
    const { start } = outlookOf(net, state, transition);
    if (start !== undefined) yield [fired(net, state, transition, start), { t, start }];
  }
  if (net.stays.length && state.clock < firstExpiry(net, state).moment) {
    const clock = state.clock + 1;
    // The makespan of a schedule that goes on is at least the clock. One that ends here was found before.
    yield [{ ...state, clock, makespan: Math.max(state.makespan, clock) }, null];
  }
}

/** Equal for states that have the same future. The clock counts only while a limit or a due date can. */
function keyOf(net, state) {
  const { clock } = state;
  const ages = (groups) => groups.map(([moment, count]) => [moment - clock, count]);
  const tokens = state.tokens.map((groups, p) => (net.places[p].stay === null ? delaysOf(state, p) : ages(groups)));
  return `${Math.min(clock, net.horizon ?? Infinity)} ${state.makespan - clock} ${tokens.join(";")}`;
}

/** What the page says of the way on: { text }, and the transition `t` to point at. */
function hintOf(net, state, firings, best) {
  if (best.status === "infeasible") return { text: "No schedule reaches the goal, whatever you fire." };
  const { move, value, proved } = wayOn(net, state, firings, best);
  if (!move) {
    const unknown = "This net is too large for the page to find a way on from here. Your moves may still be good.";
    return { text: proved ? "The goal cannot be reached from here. Undo a move." : unknown };
  }
  const transition = net.transitions[move.t];
  const wait = move.start > outlookOf(net, state, transition).start ? `wait ${move.start - state.clock}, then ` : "";
  const claim = proved ? "the best from here" : "not proved the best from here";
  return { t: move.t, text: `Hint: ${wait}fire ${transition.name}. It leads to ${net.measure} ${value}, ${claim}.` };
}
