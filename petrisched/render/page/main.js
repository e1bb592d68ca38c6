// Starts the views, switches between them, and hands them the keys.

const facts = JSON.parse(byId("facts").textContent);
const views = { play: new PlayView(facts.net, facts.best) };
let current = "play";

if (facts.search) views.search = new SearchView(facts.search);
else document.querySelector('[role="tablist"]').hidden = true;

for (const name of Object.keys(views)) {
  byId(`${name}-tab`).onclick = () => {
    current = name;
    for (const other of Object.keys(views)) {
      byId(other).hidden = other !== name;
      byId(`${other}-tab`).setAttribute("aria-selected", other === name);
    }
    views[name].resize();
  };
}

addEventListener("resize", () => views[current].resize());
addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey || event.target.matches("input")) return;
  if (views[current].press(event.key)) event.preventDefault();
});
