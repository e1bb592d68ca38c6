// The firing rule. A state holds each place's tokens as [delay, count] by rising delay, and `pending`,
// the time until the last firing with no output ends. The tests walk it beside the compiled engine.

const countOf = (groups) => groups.reduce((sum, [, count]) => sum + count, 0);

function initialState(net) {
  return { tokens: net.places.map((place) => (place.tokens ? [[0, place.tokens]] : [])), pending: 0 };
}

/** The time jump of a firing, which takes the earliest tokens; or null if it is not enabled. */
function jumpOf(state, transition) {
  let jump = 0;
  for (const [place, weight] of transition.inputs) {
    let seen = 0;
    const last = state.tokens[place].find(([, count]) => (seen += count) >= weight);
    if (!last) return null;
    jump = Math.max(jump, last[0]);
  }
  return jump;
}

function fired(net, state, transition) {
  const jump = jumpOf(state, transition);
  const tokens = state.tokens.map((groups) => groups.map(([delay, n]) => [Math.max(0, delay - jump), n]));
  for (let [place, weight] of transition.inputs) {
    for (const group of tokens[place]) {
      const taken = Math.min(weight, group[1]);
      group[1] -= taken;
      weight -= taken;
    }
  }
  for (const [place, weight] of transition.outputs) {
    tokens[place].push([transition.duration + net.places[place].delay, weight]);
  }
  const pending = Math.max(0, state.pending - jump, transition.outputs.length ? 0 : transition.duration);
  return { tokens: tokens.map(merged), pending };
}

function merged(groups) {
  const counts = new Map();
  for (const [delay, count] of groups) {
    if (count) counts.set(delay, (counts.get(delay) ?? 0) + count);
  }
  return [...counts].sort((a, b) => a[0] - b[0]);
}

function remainingOf(state) {
  return state.tokens.reduce((most, groups) => Math.max(most, groups.at(-1)?.[0] ?? 0), state.pending);
}

function isGoal(net, state) {
  return net.goal !== null && net.goal.every(([place, wanted, atLeast]) => {
    const held = countOf(state.tokens[place]);
    return atLeast ? held >= wanted : held === wanted;
  });
}
