// The Gantt chart of the firings so far.

const LANE = 24;
const LONGEST_LABEL = 0.4; // as a share of the chart's width

function tickStep(span, most) {
  for (let power = 1; ; power *= 10) {
    const step = [power, 2 * power, 5 * power].find((step) => step * most >= span);
    if (step) return step;
  }
}

/** For each transition in the order of first firings, lanes of firings that do not overlap. */
function lanesOf(firings) {
  const rows = new Map();
  for (const firing of firings) {
    if (!rows.has(firing.transition)) rows.set(firing.transition, []);
    const lanes = rows.get(firing.transition);
    const free = lanes.find((lane) => lane.at(-1).ready <= firing.start && lane.at(-1).start < firing.start);
    if (free) free.push(firing);
    else lanes.push([firing]);
  }
  return rows;
}

function barOf({ transition, start, end, ready }, x, y) {
  const bar = svg("g", { class: "firing" }, svg("title", {}, `${transition.name}: ${start} to ${end}`));
  const paint = { fill: transition.fill, stroke: "#33475b" };
  if (ready > end) {
    const lag = { x: x(end), y: y - 6, width: x(ready) - x(end), height: 12 };
    bar.append(svg("rect", { ...lag, ...paint, "fill-opacity": 0.5, "stroke-dasharray": "4 3" }));
  }
  if (end === start) {
    bar.append(svg("path", { d: `M${x(start) - 6},${y}l6,-6l6,6l-6,6z`, fill: "#1d2733" }));
    return bar;
  }
  const width = Math.max(1, x(end) - x(start));
  const times = `${start}–${end}`;
  bar.append(svg("rect", { x: x(start), y: y - 9, width, height: 18, rx: 2, ...paint }));
  if (width > 7 * times.length + 4) {
    bar.append(svg("text", { x: x(start) + width / 2, y: y + 4, "text-anchor": "middle" }, times));
  }
  return bar;
}

/** Draws a line at the moment `now`, unless that is null. */
function drawGantt(pane, firings, leastSpan, now = null) {
  if (!firings.length) {
    pane.replaceChildren(html("p", { class: "legend" }, "Each firing will appear here."));
    return;
  }
  const chart = svg("svg", { role: "img", "aria-label": "Gantt chart", "font-size": 12, fill: "#1d2733" });
  pane.replaceChildren(chart);
  const rows = lanesOf(firings);
  const names = [...rows.keys()].map(({ name }) => svg("text", { "text-anchor": "end" }, name));
  chart.append(...names);
  const margin = Math.max(30, ...names.map((name) => name.getComputedTextLength())) + 14;
  const width = Math.max(pane.clientWidth - 2, margin / LONGEST_LABEL);
  const span = firings.reduce((most, firing) => Math.max(most, firing.ready), Math.max(1, leastSpan, now ?? 0));
  const x = (moment) => margin + ((width - margin - 10 - 4 * String(span).length) * moment) / span;
  let y = 0;
  [...rows.values()].forEach((lanes, row) => {
    filled(names[row], { x: margin - 12, y: y + (lanes.length * LANE) / 2 + 4 }, []);
    for (const lane of lanes) {
      chart.append(...lane.map((firing) => barOf(firing, x, y + LANE / 2)));
      y += LANE;
    }
  });
  const step = tickStep(span, (width - margin) / (30 + 8 * String(span).length));
  for (let moment = 0; moment <= span; moment += step) {
    chart.prepend(
      svg("path", { d: `M${x(moment)},0V${y + 4}`, stroke: "#dde2e8" }),
      svg("text", { x: x(moment), y: y + 17, "text-anchor": "middle", fill: "#5b6673" }, moment),
    );
  }
  if (now !== null) chart.append(svg("path", { class: "now", d: `M${x(now)},0V${y + 4}` }));
  filled(chart, { width, height: y + 22 }, []);
  pane.scrollTop = pane.scrollHeight;
}
