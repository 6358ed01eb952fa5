// <site-map> draws the JSON form of a sitemap.Map.
//
//   show(map)      draws it, and keeps the reader's view unless the sites have left it
//   highlight(id)  rings a site, and brings it into view; any other id rings none
//   "choose"       is the event of a click or Enter on a site; detail.ids are the entries there
//
// <site-symbol channel="3"> is a channel's symbol, for a legend or a table.

const earthRadius = 6371008.8;

// The numbers of colours and of shapes have no common factor, so every pairing is used
// before one comes again. Their product is sitemap.Symbols.
const colours = 8;
const shapes = [
  "M-8 0a8 8 0 1 0 16 0a8 8 0 1 0-16 0",
  "M-7-7h14v14h-14z",
  "M0-10L10 7H-10z",
  "M0-10L10 0 0 10-10 0z",
  "M-3-9h6v6h6v6h-6v6h-6v-6h-6v-6h6z",
  "M0 10L10-7H-10z",
  "M0-4l5-5 4 4-5 5 5 5-4 4-5-5-5 5-4-4 5-5-5-5 4-4z",
];

// Lengths on the screen, in pixels.
const margin = 36;
const cellSize = 32;
const pickDistance = 16;
const dragDistance = 4;
const panStep = 48;
const longestScaleBar = 120;
const labelHeight = 14;
const letterWidth = 7;

const crowdedCell = 14; // points in one cell, beyond which they are drawn as a cluster
const maxLabelled = 80; // marks in view
const maxLabelLetters = 18;
const maxReaches = 1500; // circles in view
const maxFilledDepth = 5; // circles over an average place in view
const namedInStatus = 4;
const maxScale = 50; // pixels to a metre
const hint = "Drag or use the arrow keys to move, and + and − to zoom. Click a mark, or press Enter for the one nearest the middle.";

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  for (const child of children) element.append(child);
  return element;
}
const html = (tag, attributes, children = []) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes, children = []) => fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const classOf = ({ mark, channel = 0 }) => (mark === "channel" ? `channel c${channel % colours}` : mark);
const shapeOf = ({ mark, channel = 0 }) => shapes[mark === "channel" ? channel % shapes.length : 0];

function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (groups.has(key)) groups.get(key).push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

// A point is the sites at one place. It looks like the one that says most.
function pointsOf(sites) {
  const rank = site => ["dot", "empty", "filled", "channel"].indexOf(site.mark);
  const points = [...groupBy(sites, site => `${site.x} ${site.y}`).values()].map(here => {
    here.sort((a, b) => rank(b) - rank(a));
    return { ...here[0], sites: here, reach: here.reduce((most, site) => Math.max(most, site.reach), 0) };
  });
  return points.sort((a, b) => rank(a) - rank(b));
}

function boundsOf(points) {
  const box = { west: Infinity, east: -Infinity, south: Infinity, north: -Infinity };
  for (const { x, y } of points) {
    box.west = Math.min(box.west, x);
    box.east = Math.max(box.east, x);
    box.south = Math.min(box.south, y);
    box.north = Math.max(box.north, y);
  }
  return box;
}

// cluster gathers each crowded cell and the cells around it. The cells are fixed to the
// ground, so that clusters stay as they are while the map pans.
function cluster(points, scale) {
  const cellOf = ({ x, y }, east = 0, north = 0) => `${Math.floor(x * scale / cellSize) + east} ${Math.floor(y * scale / cellSize) + north}`;
  const cells = groupBy(points, point => cellOf(point));
  const crowded = [...cells.values()].filter(cell => cell.length > crowdedCell && scale < maxScale);
  const clusters = [];
  for (const [first] of crowded.sort((a, b) => b.length - a.length)) {
    if (!cells.has(cellOf(first))) continue;
    const around = [-1, 0, 1].flatMap(east => [-1, 0, 1].map(north => cellOf(first, east, north)));
    const members = around.flatMap(key => cells.get(key) ?? []);
    around.forEach(key => cells.delete(key));
    const mean = axis => members.reduce((sum, point) => sum + point[axis], 0) / members.length;
    clusters.push({ x: mean("x"), y: mean("y"), reach: 0, members, sites: members.flatMap(point => point.sites) });
  }
  return [...points.filter(point => cells.has(cellOf(point))), ...clusters];
}

function labelOf({ members, sites }) {
  const name = members ? (sites.every(site => site.pool === sites[0].pool) && sites[0].pool) || "" : sites[0].id;
  const letters = [...name];
  const short = letters.length > maxLabelLetters ? `${letters.slice(0, maxLabelLetters - 1).join("")}…` : name;
  return members || sites.length === 1 ? short : `${short} +${sites.length - 1}`;
}

function describe({ members, sites }) {
  if (members) return `${sites.length} sites. Choose them to zoom in.`;
  const named = sites.slice(0, namedInStatus).map(site => [site.id, site.pool && `in ${site.pool}`, site.note].filter(Boolean).join(", "));
  if (sites.length > namedInStatus) named.push(`and ${sites.length - namedInStatus} more`);
  return named.join("; ");
}

// roundLength is the longest of 1, 2 or 5 times a power of ten within limit.
function roundLength(limit) {
  const power = 10 ** Math.floor(Math.log10(limit));
  return [5, 2, 1].find(factor => factor * power <= limit) * power;
}

class SiteMap extends HTMLElement {
  #onEarth = false;
  #points = [];
  #bounds = null;
  #view = null; // the place in the middle, and the pixels to a metre; null for the first view
  #width = 0;
  #height = 0;
  #marks = []; // the points and clusters in view, with their left and top
  #highlighted = null;
  #pointers = new Map();
  #dragged = 0;
  #frame = 0;
  #drawing = svg("g", {});
  #chosen = svg("g", { class: "map-chosen" });
  #canvas = svg("svg", { class: "map-view", tabindex: 0, role: "application", "aria-label": `Map. ${hint}` }, [this.#drawing, this.#chosen]);
  #status = html("p", { class: "map-status", "aria-live": "polite" }, [hint]);
  #reachButton = html("button", { type: "button", "aria-pressed": true }, ["Reach"]);

  connectedCallback() {
    if (this.contains(this.#canvas)) return;
    const button = (text, label, onclick) => Object.assign(html("button", { type: "button", "aria-label": label }, [text]), { onclick });
    this.#reachButton.onclick = () => {
      this.#reachButton.ariaPressed = String(this.#reachButton.ariaPressed !== "true");
      this.#draw();
    };
    this.append(html("div", { class: "map-buttons" }, [
      button("+", "Zoom in", () => this.#zoom(2)),
      button("−", "Zoom out", () => this.#zoom(1 / 2)),
      button("Whole map", "Whole map", () => this.#move(this.#fit(this.#points))),
      this.#reachButton,
    ]), this.#canvas, this.#status);
    this.#listen();
    new ResizeObserver(() => this.#draw()).observe(this);
  }

  show(map) {
    const before = JSON.stringify(this.#bounds);
    this.#onEarth = map.on_earth;
    this.#points = pointsOf(map.sites);
    this.#bounds = boundsOf(this.#points);
    this.#draw();
    if (this.#marks.length || JSON.stringify(this.#bounds) === before) return;
    this.#view = null;
    this.#draw();
  }

  highlight(id) {
    this.#highlighted = id;
    const holds = mark => mark.sites.some(site => site.id === id);
    const point = this.#points.find(holds);
    const mark = this.#marks.find(holds);
    if (point && this.#width && (!mark || mark.members)) {
      const { scale } = mark ? this.#fit(mark.members) : this.#current();
      this.#view = { x: point.x, y: point.y, scale };
    }
    this.#draw();
  }

  #listen() {
    const on = (type, listener) => this.#canvas.addEventListener(type, listener, { passive: false });
    const at = event => {
      const box = this.#canvas.getBoundingClientRect();
      return { left: event.clientX - box.left, top: event.clientY - box.top };
    };
    on("pointerdown", event => {
      if (event.button !== 0) return;
      this.#canvas.setPointerCapture(event.pointerId);
      if (this.#pointers.size === 0) this.#dragged = 0;
      this.#pointers.set(event.pointerId, at(event));
    });
    on("pointermove", event => {
      if (this.#pointers.has(event.pointerId)) this.#drag(event.pointerId, at(event));
      else this.#point(this.#nearest(at(event), pickDistance));
    });
    on("pointerup", event => this.#pointers.delete(event.pointerId));
    on("pointercancel", event => this.#pointers.delete(event.pointerId));
    on("pointerleave", () => this.#point());
    on("click", event => this.#dragged < dragDistance && this.#choose(this.#nearest(at(event), pickDistance)));
    on("wheel", event => {
      if (!event.ctrlKey && !this.#canvas.matches(":focus")) return; // the reader is scrolling past
      event.preventDefault();
      this.#zoom(2 ** Math.max(-0.5, Math.min(-event.deltaY / (event.deltaMode ? 6 : 200), 0.5)), at(event));
    });
    on("keydown", event => {
      const action = {
        ArrowLeft: () => this.#pan(panStep, 0),
        ArrowRight: () => this.#pan(-panStep, 0),
        ArrowUp: () => this.#pan(0, panStep),
        ArrowDown: () => this.#pan(0, -panStep),
        "+": () => this.#zoom(2),
        "=": () => this.#zoom(2),
        "-": () => this.#zoom(1 / 2),
        Home: () => this.#move(this.#fit(this.#points)),
        Enter: () => this.#choose(this.#nearest(this.#middle(), Infinity)),
      }[event.key];
      if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      action();
      this.#draw();
      this.#point(this.#nearest(this.#middle(), Infinity));
    });
  }

  // One pointer pans, and two pinch.
  #drag(id, to) {
    const distance = (a, b) => Math.hypot(a.left - b.left, a.top - b.top);
    const from = this.#pointers.get(id);
    const other = [...this.#pointers.values()].find(pointer => pointer !== from);
    this.#pointers.set(id, to);
    this.#dragged += distance(from, to);
    if (other) this.#zoom(distance(to, other) / Math.max(distance(from, other), 1), other);
    else this.#pan(to.left - from.left, to.top - from.top);
  }

  #middle() {
    return { left: this.#width / 2, top: this.#height / 2 };
  }

  #nearest({ left, top }, within) {
    let nearest;
    for (const mark of this.#marks) {
      const distance = Math.hypot(mark.left - left, mark.top - top);
      if (distance <= within) [nearest, within] = [mark, distance];
    }
    return nearest;
  }

  #choose(mark) {
    if (mark?.members) this.#move(this.#fit(mark.members));
    else if (mark) this.dispatchEvent(new CustomEvent("choose", { bubbles: true, detail: { ids: mark.sites.map(site => site.id) } }));
  }

  // #fit is the view that holds the points, and is at least as wide as a few reaches.
  #fit(points) {
    const { west, east, south, north } = boundsOf(points);
    const least = 4 * points.reduce((most, point) => Math.min(most, point.reach), Infinity);
    const scale = (pixels, metres) => Math.max(pixels - 2 * margin, 1) / Math.max(metres, points.length > crowdedCell ? 0 : least);
    return { x: (west + east) / 2, y: (south + north) / 2, scale: Math.min(scale(this.#width, east - west), scale(this.#height, north - south), maxScale) };
  }

  // The first view holds the foreground, and the rest of its pools if they are small.
  #current() {
    if (this.#view) return this.#view;
    const foreground = this.#points.filter(point => point.mark !== "dot");
    if (!foreground.length) return this.#fit(this.#points);
    const pools = new Set(foreground.map(point => point.pool));
    const rivals = this.#points.filter(point => pools.has(point.pool));
    return this.#fit(rivals.length > maxLabelled ? foreground : rivals);
  }

  #pan(right, down) {
    const { x, y, scale } = this.#current();
    this.#move({ x: x - right / scale, y: y + down / scale, scale });
  }

  // #zoom keeps the place under the anchor where it is.
  #zoom(factor, anchor = this.#middle()) {
    const { x, y, scale: before } = this.#current();
    const scale = Math.max(this.#fit(this.#points).scale / 8, Math.min(before * factor, maxScale));
    const shift = 1 / before - 1 / scale;
    this.#move({ x: x + (anchor.left - this.#width / 2) * shift, y: y - (anchor.top - this.#height / 2) * shift, scale });
  }

  // #move keeps the middle of the view among the sites, so that they cannot be lost.
  #move({ x, y, scale }) {
    if (!this.#points.length) return;
    const { west, east, south, north } = this.#bounds;
    const slack = Math.min(this.#width, this.#height) / 2 / scale;
    const clamp = (value, low, high) => Math.max(low - slack, Math.min(value, high + slack));
    this.#view = { x: clamp(x, west, east), y: clamp(y, south, north), scale };
    this.#frame ||= requestAnimationFrame(() => this.#draw());
  }

  #draw() {
    cancelAnimationFrame(this.#frame);
    this.#frame = 0;
    [this.#width, this.#height] = [this.#canvas.clientWidth, this.#canvas.clientHeight];
    this.#marks = [];
    this.#drawing.replaceChildren();
    if (this.#points.length && this.#width) {
      const { x, y, scale } = this.#current();
      const { left, top } = this.#middle();
      const all = cluster(this.#points, scale).map(mark => (
        { ...mark, left: left + (mark.x - x) * scale, top: top - (mark.y - y) * scale, radius: mark.reach * scale }));
      const inView = (mark, beyond) => Math.abs(mark.left - left) <= left + beyond && Math.abs(mark.top - top) <= top + beyond;
      this.#marks = all.filter(mark => inView(mark, 0));
      this.#drawing.append(
        this.#reaches(all.filter(mark => mark.radius > 3 && inView(mark, mark.radius))),
        this.#symbols(), this.#labels(), this.#scaleBar(y, scale),
        svg("path", { class: "map-cross", d: `M${left - 8} ${top}h16m-8-8v16` }));
    }
    this.#point();
  }

  // The more the circles overlap, the fainter each is.
  #reaches(marks) {
    if (this.#reachButton.ariaPressed !== "true" || marks.length > maxReaches) return svg("g", {});
    const area = this.#width * this.#height;
    const depth = Math.max(1, marks.reduce((sum, mark) => sum + Math.min(Math.PI * mark.radius ** 2 / area, 1), 0));
    return svg("g", { "fill-opacity": depth > maxFilledDepth ? 0 : 0.1 / depth, "stroke-opacity": 0.55 / depth ** 0.7 },
      marks.map(mark => svg("circle", { class: `map-reach ${classOf(mark)}`, cx: mark.left, cy: mark.top, r: mark.radius })));
  }

  #symbols() {
    const size = this.#marks.length > maxLabelled ? 0.55 : 0.8;
    return svg("g", {}, this.#marks.map(mark => {
      const transform = `translate(${mark.left} ${mark.top})`;
      if (mark.members) {
        const count = String(mark.sites.length);
        return svg("g", { class: "map-cluster", transform }, [svg("circle", { r: 8 + 3 * count.length }), svg("text", {}, [count])]);
      }
      return svg("path", { class: `map-site ${classOf(mark)}`, d: shapeOf(mark), transform: `${transform} scale(${mark.mark === "dot" ? size * 0.6 : size})` });
    }));
  }

  // Each mark of a sparse view gets a label, if there is room on either side.
  #labels() {
    const labels = svg("g", {});
    if (this.#marks.length > maxLabelled) return labels;
    const gapOf = mark => (mark.members ? 24 : 10);
    const taken = this.#marks.map(mark => ({ left: mark.left - gapOf(mark) + 1, top: mark.top, width: 2 * gapOf(mark) - 2 }));
    const free = box => box.left >= 0 && box.left + box.width <= this.#width && !taken.some(other =>
      Math.abs(other.top - box.top) < labelHeight && other.left < box.left + box.width && box.left < other.left + other.width);
    for (const mark of [...this.#marks].reverse()) {
      const text = labelOf(mark);
      const width = letterWidth * text.length;
      const box = [mark.left + gapOf(mark), mark.left - gapOf(mark) - width].map(left => ({ left, top: mark.top, width })).find(free);
      if (!box) continue;
      taken.push(box);
      const before = box.left < mark.left;
      labels.append(svg("text", { class: "map-label", x: before ? box.left + width : box.left, y: box.top, "text-anchor": before ? "end" : "start" }, [text]));
    }
    return labels;
  }

  // On the Earth, the bar is true at the latitude of the view's middle.
  #scaleBar(y, scale) {
    const pixels = scale * (this.#onEarth ? Math.cosh(y / earthRadius) : 1);
    const metres = roundLength(longestScaleBar / pixels);
    return svg("g", { transform: `translate(10 ${this.#height - 10})` }, [
      svg("path", { class: "map-scale", d: `M0-6v6h${metres * pixels}v-6` }),
      svg("text", { class: "map-length", x: 5, y: -10 }, [metres >= 1000 ? `${metres / 1000} km` : `${metres} m`]),
    ]);
  }

  // #point rings and names a mark, or else the highlighted site.
  #point(pointed) {
    const mark = pointed ?? this.#marks.find(({ sites }) => sites.some(site => site.id === this.#highlighted));
    const rings = mark ? [mark.members ? 24 : 11, mark.radius] : [];
    this.#canvas.classList.toggle("pointing", Boolean(pointed));
    this.#chosen.replaceChildren(...rings.map(r => svg("circle", { cx: mark.left, cy: mark.top, r })));
    const text = mark ? describe(mark) : hint;
    if (this.#status.textContent !== text) this.#status.textContent = text;
  }
}

class SiteSymbol extends HTMLElement {
  connectedCallback() {
    const look = { mark: "channel", channel: Number(this.getAttribute("channel")) };
    this.replaceChildren(svg("svg", { class: classOf(look), viewBox: "-11 -11 22 22", "aria-hidden": true }, [svg("path", { d: shapeOf(look) })]));
  }
}

customElements.define("site-map", SiteMap);
customElements.define("site-symbol", SiteSymbol);
