// A state, drawn on top of the picture of its net.

const MOST_DOTS = 5;
const BADGE_LETTERS = 9; // as many as fit the room that render/page/picture.py keeps free

const tokensText = (groups) => groups.map(([delay, n]) => (delay ? `${n}@${delay}` : n)).join(" + ") || "0";

/** Dots or a count for the inside of a place. */
function tokenMarks(groups) {
  const count = countOf(groups);
  if (count > MOST_DOTS) {
    const size = Math.min(14, 44 / String(count).length);
    return [svg("text", { class: "count", y: size * 0.35, "font-size": size }, count)];
  }
  const ring = count === 1 ? 0 : 4.4 + 0.5 * count;
  return groups
    .flatMap(([delay, n]) => Array(n).fill(delay))
    .map((delay, n) => {
      const angle = (2 * Math.PI * (n + 0.5)) / count;
      const spot = { cx: ring * Math.sin(angle), cy: ring * Math.cos(angle), r: count === 1 ? 5 : 3.3 };
      return svg("circle", { class: delay ? "token delayed" : "token", ...spot });
    });
}

/** The delayed tokens in a few letters: all of them if they fit, and else the next ones. */
function delayText(delayed) {
  const texts = [tokensText(delayed), `${tokensText(delayed.slice(0, 1))} …`];
  return texts.find((text) => text.length <= BADGE_LETTERS) ?? (delayed.length > 1 ? "…" : `@${delayed[0][0]}`);
}

function badge(text, [x, y, anchor], kind) {
  const size = Math.min(12, (12 * BADGE_LETTERS) / text.length);
  return svg("text", { class: `badge ${kind}`, x, y, "text-anchor": anchor, "font-size": size }, text);
}

class Marking {
  /** `picture` holds a group for each node, keyed p0, p1, ... and t0, t1, ...; `spots` are where their badges go. */
  constructor(net, picture, spots) {
    this.net = net;
    this.spots = spots;
    const groups = new Map([...picture.querySelectorAll("[data-key]")].map((group) => [group.dataset.key, group]));
    this.places = net.places.map((_, p) => groups.get(`p${p}`));
    this.boxes = net.transitions.map((_, t) => groups.get(`t${t}`));
    const nodes = [...this.places, ...this.boxes];
    const layerOf = (node) => node.querySelector(".marks") ?? node.appendChild(svg("g", { class: "marks" }));
    this.layers = new Map(nodes.map((node) => [node, layerOf(node)]));
    for (const box of this.boxes) box.classList.add("transition");
  }

  /** Draw the tokens, of which those that `transition` has just made stand out. */
  show(state, transition) {
    this.places.forEach((node, p) => {
      const groups = delaysOf(state, p);
      const changed = transition?.outputs.some(([output]) => output === p);
      const marks = [svg("g", { class: changed ? "changed" : "" }, ...tokenMarks(groups))];
      const delayed = groups.filter(([delay]) => delay);
      if (delayed.length) marks.push(badge(delayText(delayed), this.spots[p], "delay"));
      this.layers.get(node).replaceChildren(...marks);
    });
  }

  /** Give each transition a look, "" or a class, and a few letters above it. */
  mark(lookOf) {
    this.boxes.forEach((box, t) => {
      const { look = "", text = "" } = lookOf(t) ?? {};
      for (const name of ["enabled", "running", "hinted"]) box.classList.toggle(name, name === look);
      const marks = text ? [badge(text, this.spots[this.places.length + t], look)] : [];
      this.layers.get(box).replaceChildren(...marks);
    });
  }
}

/** A row for each resource, and for each place that holds tokens. */
function drawTokenTable(net, state) {
  const rows = [[], []];
  const row = (kind, name, ...cell) =>
    html("tr", { class: kind }, html("th", { scope: "row" }, name), html("td", {}, ...cell));
  net.places.forEach((place, p) => {
    const groups = delaysOf(state, p);
    if (!groups.length && !place.resource) return;
    const by = takeBy(net, state, p);
    const limit = by < Infinity ? [html("small", { class: "delay" }, `, take by ${by}`)] : [];
    rows[Number(place.resource)].push(
      row(place.resource ? "resource" : "place", place.name, tokensText(groups), ...limit),
    );
  });
  if (state.busyUntil > state.clock) rows[1].push(row("pending", "(running)", `@${state.busyUntil - state.clock}`));
  byId("tokens").replaceChildren(...rows.flat());
}
