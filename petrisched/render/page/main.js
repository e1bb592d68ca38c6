// Starts the views, switches between them, and hands them the keys.

const facts = JSON.parse(byId("facts").textContent);
const fitNet = zoomable("net");
const host = {
  marking: facts.badges && new Marking(facts.net, byId("net"), facts.badges),
  best: facts.best,
  reveal(node) {
    fitNet();
    reveal(byId("net"), node);
  },
  async advise(state, firings) {
    await new Promise((resume) => setTimeout(resume)); // lets the page say that it is looking
    return hintOf(facts.net, state, firings, facts.best);
  },
};
const views = { play: new PlayView(facts.net, host) };
let current = "play";

host.marking?.boxes.forEach((box, t) => {
  box.onclick = () => views.play.fire(t);
  box.onkeydown = (event) => {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    views.play.fire(t);
  };
});
byId("net-legend").hidden = !host.marking;
fitNet();
views.play.update();

if (facts.search) views.search = new SearchView(facts.search);
else document.querySelector('[role="tablist"]').hidden = true;

function resize() {
  if (current === "play") fitNet();
  views[current].resize();
}

for (const name of Object.keys(views)) {
  byId(`${name}-tab`).onclick = () => {
    current = name;
    for (const other of Object.keys(views)) {
      byId(other).hidden = other !== name;
      byId(`${other}-tab`).setAttribute("aria-selected", other === name);
    }
    resize();
  };
}

addEventListener("resize", resize);
addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey || event.target.matches("input")) return;
  if (views[current].press(event.key)) event.preventDefault();
});
