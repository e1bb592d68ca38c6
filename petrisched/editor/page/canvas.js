// The picture of the net, which the server draws, with the part of it that is in view.

const LARGEST_FIT = 1.35;
const ZOOMS = [0.05, 4];

class Canvas {
  view = { nodes: [], edges: [], params: [] };
  marking = null;
  #camera = { x: 0, y: 0, scale: 1.2 };
  #groups = new Map();
  #markup = new WeakMap(); // of each group as the server drew it, unless it has been lifted since
  #size = { width: 0, height: 0 };
  /** Whether the whole net is kept in view, as it is until the user zooms, pans or draws. */
  following = true;

  constructor() {
    byId("zoom-in").onclick = () => this.zoom(1.25);
    byId("zoom-out").onclick = () => this.zoom(0.8);
    byId("fit").onclick = () => this.fit();
    byId("sheet").addEventListener(
      "wheel",
      (event) => {
        event.preventDefault();
        this.zoom(Math.exp(-Math.max(-60, Math.min(60, event.deltaY * (event.deltaMode ? 20 : 1))) / 300), event);
      },
      { passive: false },
    );
    new ResizeObserver(([{ contentRect }]) => this.#resized(contentRect)).observe(byId("net"));
    this.#aim();
  }

  draw(view) {
    this.view = view;
    this.#groups.clear();
    this.marking = null;
    byId("sketch").replaceChildren();
    if (!view.svg) {
      const size = view.size.toLocaleString("en");
      byId("drawing").replaceChildren();
      byId("blank").textContent = view.size
        ? `This net of ${size} nodes is too large to draw. You can still solve and check it.`
        : "Pick Place, Resource or Transition above, and click here.";
      return;
    }
    byId("blank").textContent = "";
    const picture = parsedSvg(view.svg);
    const frame = {
      transform: `translate(${view.origin.join(" ")})`,
      "font-family": picture.getAttribute("font-family"),
    };
    filled(byId("drawing"), frame, []);
    this.#update([...picture.querySelectorAll(":scope > g")]);
    for (const group of byId("drawing").children) {
      this.#groups.set(group.dataset.key, [...this.groupsOf(group.dataset), group]);
    }
    if (this.following) this.fit();
    this.marking = new Marking(view.net, byId("drawing"), view.badges);
    for (const edge of view.edges) {
      const [shaft] = this.groupsOf(edge);
      if (shaft.querySelector(".hit")) continue;
      shaft.append(svg("path", { class: "hit", d: shaft.querySelector("path").getAttribute("d") }));
    }
    for (const node of view.nodes) {
      const [group] = this.groupsOf(node);
      if (group.classList.contains("node")) continue;
      const [width, height] = node.body.map((size) => size + 6);
      const rx = node.kind === "place" ? width : 5;
      group.append(svg("rect", { class: "ring", x: -width / 2, y: -height / 2, width, height, rx }));
      group.classList.add("node");
    }
  }

  /** Show these groups. Those that are on show already stay, which spares the browser most of its work. */
  #update(groups) {
    const drawing = byId("drawing");
    const kept = new Map([...drawing.children].map((group) => [this.#markup.get(group), group]));
    const wanted = groups.map((group) => {
      const markup = group.outerHTML;
      this.#markup.set(group, markup);
      return kept.get(markup) ?? group;
    });
    const stays = new Set(wanted);
    for (const group of [...drawing.children]) if (!stays.has(group)) group.remove();
    let next = drawing.firstElementChild;
    for (const group of wanted) {
      if (group === next) next = next.nextElementSibling;
      else drawing.insertBefore(group, next);
    }
  }

  /** Show the net as it starts, for editing. */
  rest() {
    this.marking?.show(initialState(this.view.net));
    this.marking?.mark(() => null);
    for (const node of this.view.nodes) {
      const label = `${node.resource ? "resource" : node.kind} ${node.name}`;
      filled(this.groupsOf(node)[0], { role: "button", tabindex: 0, "aria-label": label }, []);
    }
  }

  groupsOf({ key }) {
    return this.#groups.get(key) ?? [];
  }
  find({ kind, name }) {
    return this.view.nodes.find((node) => node.kind === kind && node.name === name);
  }

  /** The node or the edge that an element belongs to. */
  partAt(element) {
    const key = element?.closest("#drawing > g")?.dataset.key;
    const has = (part) => part.key === key;
    return { node: this.view.nodes.find(has), edge: this.view.edges.find(has) };
  }

  edgesOf(node) {
    const n = this.view.nodes.indexOf(node);
    return this.view.edges.filter((edge) => edge.place === n || edge.transition === n);
  }

  highlight(parts) {
    for (const element of byId("drawing").querySelectorAll(".selected")) element.classList.remove("selected");
    for (const part of parts) {
      const [group] = this.groupsOf(part);
      (group.querySelector(".hit") ?? group).classList.add("selected");
    }
  }

  /** Where the pointer is, in the units of the model's positions. */
  pointOf({ clientX, clientY }) {
    const { left, top } = byId("sheet").getBoundingClientRect();
    const { x, y, scale } = this.#camera;
    return { x: (clientX - left - x) / scale, y: (clientY - top - y) / scale };
  }

  get middle() {
    const { x, y, width, height } = byId("sheet").getBoundingClientRect();
    return { clientX: x + width / 2, clientY: y + height / 2 };
  }

  fit() {
    this.following = true;
    if (!this.view.svg) return;
    const [left, top, width, height] = this.view.box;
    const { clientWidth, clientHeight } = byId("net");
    const scale = Math.max(ZOOMS[0], Math.min(LARGEST_FIT, (clientWidth - 30) / width, (clientHeight - 24) / height));
    const [x, y] = [clientWidth / 2 - scale * (left + width / 2), clientHeight / 2 - scale * (top + height / 2)];
    this.#camera = { x, y, scale };
    this.#aim();
  }

  pan(dx, dy) {
    this.following = false;
    this.#camera.x += dx;
    this.#camera.y += dy;
    this.#aim();
  }

  zoom(factor, about = this.middle) {
    const { x, y } = this.pointOf(about);
    const old = this.#camera.scale;
    const scale = (this.#camera.scale = Math.min(ZOOMS[1], Math.max(ZOOMS[0], old * factor)));
    this.pan(x * (old - scale), y * (old - scale));
  }

  /** Pan just until the element is in view. */
  reveal(element) {
    const [outer, inner] = [byId("sheet"), element].map((one) => one.getBoundingClientRect());
    const shift = (low, high) => Math.max(0, outer[low] - inner[low]) || Math.min(0, outer[high] - inner[high]);
    const [dx, dy] = [shift("left", "right"), shift("top", "bottom")];
    if (dx || dy) this.pan(dx + 40 * Math.sign(dx), dy + 40 * Math.sign(dy));
  }

  /** Draw dashed lines between pairs of points, for what is being done. */
  sketch(lines) {
    byId("sketch").replaceChildren(...lines.map(([a, b]) => svg("path", { d: `M${a.x},${a.y}L${b.x},${b.y}` })));
  }

  /** Show a node at another point, until the next picture comes. */
  lift(node, point) {
    const [left, top] = this.view.origin;
    this.groupsOf(node)[0].setAttribute("transform", `translate(${point.x - left} ${point.y - top})`);
    const edges = this.edgesOf(node);
    const arrows = edges.flatMap((edge) => this.groupsOf(edge));
    for (const group of arrows) group.classList.add("lifted");
    for (const group of [...arrows, ...this.groupsOf(node)]) this.#markup.delete(group);
    this.sketch(edges.map((edge) => [point, this.view.nodes[node.kind === "place" ? edge.transition : edge.place]]));
  }

  /** Send a dot along each arc of a transition: first those that lead in, and then those that lead out. */
  flow(t, milliseconds) {
    if (!this.marking || matchMedia("(prefers-reduced-motion: reduce)").matches) return;
    for (const edge of this.edgesOf(this.view.nodes[this.view.net.places.length + t])) {
      if (edge.roles.includes("unless")) continue;
      const dot = svg("circle", { r: 4.5, opacity: 0 });
      const inwards = edge.roles.includes("inputs");
      byId("sketch").append(svg("g", { transform: byId("drawing").getAttribute("transform") }, dot));
      dot.style.offsetPath = `path("${this.groupsOf(edge)[0].querySelector("path").getAttribute("d")}")`;
      const timing = {
        duration: milliseconds / 2,
        delay: inwards ? 0 : milliseconds / 2,
        direction: inwards === edge.fromPlace ? "normal" : "reverse",
      };
      dot.animate({ offsetDistance: ["0%", "100%"], opacity: [1, 1] }, timing).onfinish = () => dot.parentNode.remove();
    }
  }

  /** A net that was in view as a whole stays so. */
  #resized(size) {
    const [left, top, width, height] = this.view.box ?? [];
    const { x, y, scale } = this.#camera;
    const holds = (room) => x + scale * (left + width) <= room.width && y + scale * (top + height) <= room.height;
    if (this.following || (holds(this.#size) && !holds(size))) this.fit();
    this.#size = size;
  }

  #aim() {
    const { x, y, scale } = this.#camera;
    byId("world").setAttribute("transform", `translate(${x} ${y}) scale(${scale})`);
  }
}
