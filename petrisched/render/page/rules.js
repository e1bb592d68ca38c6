// The firing rule, for a page that has no server. The tests walk it beside the Python one.
// A state holds the clock, each place's tokens as [moment available, count] by rising moment, the
// makespan so far, the `cost` of the objective's other terms, and when the last firing with no output ends.

const countOf = (groups) => groups.reduce((sum, [, count]) => sum + count, 0);

function initialState(net) {
  const tokens = net.places.map((place) => (place.tokens ? [[0, place.tokens]] : []));
  return { clock: 0, tokens, makespan: 0, cost: 0, busyUntil: 0 };
}

/** A place's tokens as [delay, count], the form in which they are shown. */
function delaysOf(state, p) {
  return merged(state.tokens[p].map(([moment, count]) => [Math.max(0, moment - state.clock), count]));
}

/** The last moment at which the place's oldest token can be taken. */
function takeBy(net, state, p) {
  const { stay, delay } = net.places[p];
  return stay === null || !state.tokens[p].length ? Infinity : state.tokens[p][0][0] - delay + stay;
}

/** The stay that runs out first, as { p, moment }. The clock cannot pass that moment. */
function firstExpiry(net, state) {
  let first = { p: null, moment: Infinity };
  for (const p of net.stays) {
    const moment = takeBy(net, state, p);
    if (moment < first.moment) first = { p, moment };
  }
  return first;
}

/** { start } for the earliest firing from now on, or else { why } there is none; `late` if time is why. */
function outlookOf(net, state, transition) {
  const held = (p) => countOf(state.tokens[p]);
  const name = (p) => net.places[p].name;
  let start = Math.max(state.clock, transition.from);
  for (const [p, weight] of transition.inputs) {
    let seen = 0;
    const last = state.tokens[p].find(([, count]) => (seen += count) >= weight);
    if (!last) return { why: `it needs ${weight} from ${name(p)}, which holds ${held(p)}` };
    start = Math.max(start, last[0]);
  }
  for (const [p, weight] of transition.unless) {
    if (held(p) >= weight) return { why: `it is inhibited by ${name(p)}, which holds ${held(p)}` };
  }
  for (const [p, weight] of transition.outputs) {
    const left = held(p) + weight - (transition.inputs.find(([input]) => input === p)?.[1] ?? 0);
    const { capacity } = net.places[p];
    if (capacity !== null && left > capacity) {
      return { why: `it would leave ${left} in ${name(p)}, whose capacity is ${capacity}` };
    }
  }
  // The periods come by rising start, so one pass steps over them all.
  for (const [from, until] of transition.closed) {
    if (start + transition.duration > from && start < until) start = until;
  }
  const end = start + transition.duration;
  if (transition.until !== null && end > transition.until) {
    return { why: `it would end at ${end}, and must end by ${transition.until}`, late: true };
  }
  const { p, moment } = firstExpiry(net, state);
  if (start > moment) {
    return { why: `it would start at ${start}, and a token must leave ${name(p)} by ${moment}`, late: true };
  }
  return { start };
}

/** The state after a firing at `start`, which takes the earliest tokens. */
function fired(net, state, transition, start) {
  const tokens = [...state.tokens];
  const end = start + transition.duration;
  let { makespan, cost, busyUntil } = state;
  for (let [p, weight] of transition.inputs) {
    tokens[p] = merged(
      tokens[p].map(([moment, count]) => {
        const taken = Math.min(weight, count);
        weight -= taken;
        return [moment, count - taken];
      }),
    );
  }
  makespan = Math.max(makespan, end);
  for (const [p, weight] of transition.outputs) {
    tokens[p] = merged([...tokens[p], [end + net.places[p].delay, weight]]);
    makespan = Math.max(makespan, end + net.places[p].delay);
  }
  if (!transition.outputs.length) busyUntil = Math.max(busyUntil, end);
  for (const [weight, due] of transition.terms) cost += weight * (due === null ? 1 : Math.max(0, end - due));
  return { clock: start, tokens, makespan, cost, busyUntil };
}

function merged(groups) {
  const counts = new Map();
  for (const [moment, count] of groups) {
    if (count) counts.set(moment, (counts.get(moment) ?? 0) + count);
  }
  return [...counts].sort((a, b) => a[0] - b[0]);
}

/** The objective's value, if the schedule were to end here. No move lowers it. */
const valueOf = (net, state) => net.makespanWeight * state.makespan + state.cost;

function hasGoalMarking(net, state) {
  return (
    net.goal !== null &&
    net.goal.every(([p, least, most]) => {
      const held = countOf(state.tokens[p]);
      return held >= least && (most === null || held <= most);
    })
  );
}

const isGoal = (net, state) => hasGoalMarking(net, state) && firstExpiry(net, state).moment >= state.makespan;
