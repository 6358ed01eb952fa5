// <site-map> draws the JSON form of a sitemap.Map.
//
//   show(map)      draws it, and keeps the reader's view unless the sites have left it
//   highlight(id)  rings a site, and brings it into view; any other id rings none
//   "choose"       is the event of a click or Enter on a site; detail.ids are the entries there
//                  On the map of a plan, a mark is a link instead.

import { Borders, earthRadius } from "./sitemap-borders.js";
import { boundsOf, cluster, crowdedCell, describe, labelOf, maxScale, pointsOf } from "./sitemap-points.js";
import { classOf, html, rowLength, svg, symbolsOf } from "./sitemap-symbols.js";

// Lengths on the screen, in pixels.
const margin = 36;
const pickDistance = 16;
const dragDistance = 4;
const panStep = 48;
const longestScaleBar = 120;
const labelHeight = 14;
const letterWidth = 7;
const poolPitch = 20; // between the marks of pools at their full size

const maxLabelled = 80; // marks in view
const maxReaches = 1500; // circles in view
const maxFilledDepth = 5; // circles over an average place in view
const hint = "Drag or use the arrow keys to move, and + and − to zoom. Click a mark, or press Enter for the one nearest the middle.";

// roundLength is the longest of 1, 2 or 5 times a power of ten within limit.
function roundLength(limit) {
  const power = 10 ** Math.floor(Math.log10(limit));
  return [5, 2, 1].find(factor => factor * power <= limit) * power;
}

class SiteMap extends HTMLElement {
  #onEarth = false;
  #plan = null;
  #borders = new Borders();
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
      button("Whole map", "Whole map", () => this.#showWhole()),
      this.#reachButton,
    ]), this.#canvas, this.#status);
    this.#listen();
    new ResizeObserver(() => this.#draw()).observe(this);
  }

  show(map) {
    const before = JSON.stringify(this.#bounds);
    this.#onEarth = map.on_earth;
    this.#plan = map.plan;
    this.#highlighted ??= map.plan?.chosen;
    this.#reachButton.hidden = Boolean(map.plan?.of_pools);
    this.#points = pointsOf(map.sites, map.plan?.chosen);
    this.#bounds = boundsOf(this.#withAreas(this.#points));
    if (map.areas && map.on_earth && this.#points.length) this.#loadBorders(map.areas);
    this.#draw();
    if (this.#marks.length || JSON.stringify(this.#bounds) === before) return;
    this.#view = null;
    this.#draw();
  }

  async #loadBorders(address) {
    const changed = await this.#borders.load(address, this.#points[0].x);
    if (!changed) return;
    this.#bounds = boundsOf(this.#withAreas(this.#points));
    this.#draw();
  }

  // #withAreas adds the corners of the points' pools, unless the map is about one site.
  #withAreas(points) {
    if (this.#plan?.chosen) return points;
    const pools = new Set(points.filter(point => !point.faint).map(point => point.pool));
    return [...points, ...this.#borders.cornersOf(pools)];
  }

  #showWhole() {
    this.#move(this.#fit(this.#withAreas(this.#points)));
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
        Home: () => this.#showWhole(),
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
    if (!mark) return;
    const ids = mark.sites.map(site => site.id);
    if (mark.members) this.#move(this.#fit(mark.members));
    else if (this.#plan) this.#follow(ids[0]);
    else this.dispatchEvent(new CustomEvent("choose", { bubbles: true, detail: { ids } }));
  }

  // A pool narrows what the reader has chosen, and a site replaces it.
  #follow(id) {
    const query = new URLSearchParams(this.#plan.of_pools ? location.search : "");
    query.delete("page");
    query.set(this.#plan.choose, id);
    location.assign(`?${query}#map`);
  }

  // #fit is the view that holds the points, and is at least as wide as a few reaches.
  #fit(points) {
    const { west, east, south, north } = boundsOf(points);
    const least = 4 * points.reduce((most, point) => Math.min(most, point.reach ?? Infinity), Infinity);
    const scale = (pixels, metres) => Math.max(pixels - 2 * margin, 1) / Math.max(metres, points.length > crowdedCell ? 0 : least);
    return { x: (west + east) / 2, y: (south + north) / 2, scale: Math.min(scale(this.#width, east - west), scale(this.#height, north - south), maxScale) };
  }

  // The first view holds the foreground, and the rest of its pools if they are small.
  #current() {
    if (this.#view) return this.#view;
    const foreground = this.#points.filter(point => point.mark !== "dot" && !point.faint);
    if (!foreground.length || this.#plan?.chosen) return this.#fit(this.#withAreas(this.#points));
    const pools = new Set(foreground.map(point => point.pool));
    const rivals = this.#points.filter(point => pools.has(point.pool));
    return this.#fit(rivals.length > maxLabelled ? foreground : this.#withAreas(rivals));
  }

  #pan(right, down) {
    const { x, y, scale } = this.#current();
    this.#move({ x: x - right / scale, y: y + down / scale, scale });
  }

  // #zoom keeps the place under the anchor where it is.
  #zoom(factor, anchor = this.#middle()) {
    const { x, y, scale: before } = this.#current();
    const scale = Math.max(this.#fit(this.#withAreas(this.#points)).scale / 8, Math.min(before * factor, maxScale));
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
      const all = this.#gather(scale).map(mark => (
        { ...mark, left: left + (mark.x - x) * scale, top: top - (mark.y - y) * scale, radius: mark.reach * scale }));
      const inView = (mark, beyond) => Math.abs(mark.left - left) <= left + beyond && Math.abs(mark.top - top) <= top + beyond;
      const hasReach = mark => mark.radius > 3 && !this.#isBackdrop(mark);
      const pools = new Set(this.#points.filter(point => !point.faint).map(point => point.pool ?? point.id));
      const areas = this.#borders.draw({ x, y, scale, width: this.#width, height: this.#height }, pools);
      this.#marks = all.filter(mark => inView(mark, 0));
      this.#drawing.append(
        areas.drawing,
        this.#reaches(all.filter(mark => hasReach(mark) && inView(mark, mark.radius))),
        this.#rivalLines(all), this.#symbols(), this.#labels(areas.names), this.#scaleBar(y, scale),
        svg("path", { class: "map-cross", d: `M${left - 8} ${top}h16m-8-8v16` }));
    }
    this.#point();
  }

  // A plan's clusters count only what the reader asked for. Pools, and a site with its rivals, all stay apart.
  #gather(scale) {
    if (!this.#plan) return cluster(this.#points, scale);
    if (this.#plan.of_pools || this.#plan.chosen) return this.#points;
    return [...this.#points.filter(point => point.faint), ...cluster(this.#points.filter(point => !point.faint), scale)];
  }

  // On a plan, the sites without the chosen channel have no reach and no label, but for a site's rivals.
  #isBackdrop(mark) {
    return Boolean(this.#plan) && !this.#plan.chosen && mark.mark === "dot";
  }

  #rivalLines(marks) {
    const chosen = marks.find(mark => mark.id === this.#plan?.chosen && !mark.members);
    const rivals = chosen ? marks.filter(mark => mark.separation) : [];
    return svg("g", { "stroke-opacity": rivals.length > maxLabelled ? 0.15 : 0.6 }, rivals.map(rival => svg("path", {
      class: rival.separation > 1 ? "map-rival adjacent" : "map-rival",
      d: `M${chosen.left} ${chosen.top}L${rival.left} ${rival.top}`,
    })));
  }

  // The more the circles overlap, the fainter each is.
  #reaches(marks) {
    if (this.#reachButton.ariaPressed !== "true" || marks.length > maxReaches) return svg("g", {});
    const area = this.#width * this.#height;
    const depth = Math.max(1, marks.reduce((sum, mark) => sum + Math.min(Math.PI * mark.radius ** 2 / area, 1), 0));
    return svg("g", { "fill-opacity": depth > maxFilledDepth ? 0 : 0.1 / depth, "stroke-opacity": 0.55 / depth ** 0.7 },
      marks.map(mark => svg("circle", { class: `map-reach ${classOf(mark)}`, cx: mark.left, cy: mark.top, r: mark.radius })));
  }

  // Pools share out the room that there is.
  #sizeOf(mark) {
    if (this.#plan?.of_pools) {
      const room = Math.min(Math.sqrt(this.#width * this.#height / this.#marks.length) / poolPitch, 1.2);
      return room * (mark.size ?? 0.5);
    }
    const size = this.#marks.length > maxLabelled ? 0.55 : 0.8;
    return mark.mark === "dot" ? size * 0.6 : size;
  }

  #symbols() {
    const withRoom = this.#marks.length <= maxLabelled;
    return svg("g", {}, this.#marks.flatMap(mark => {
      const transform = `translate(${mark.left} ${mark.top})`;
      const framed = (half, beyond) => (mark.own
        ? [svg("rect", { class: "map-own", transform, x: -half, y: -half, width: 2 * half + beyond, height: 2 * half, rx: 3 })]
        : []);
      if (mark.members) {
        const count = String(mark.sites.length);
        const r = 8 + 3 * count.length;
        return [...framed(r + 3, 0), svg("g", { class: "map-cluster", transform }, [svg("circle", { r }), svg("text", {}, [count])])];
      }
      const size = this.#sizeOf(mark);
      return [...framed(13 * size, withRoom ? rowLength(mark, size) : 0), ...symbolsOf(mark, size, withRoom)];
    }));
  }

  // Each mark of a sparse view gets a label, if there is room on either side. The areas' names take what is left.
  #labels(areaNames) {
    const labels = svg("g", {});
    const named = this.#marks.filter(mark => !this.#isBackdrop(mark));
    if (named.length > maxLabelled) return labels;
    const bodies = named.map(mark => {
      const gap = mark.members ? 24 : mark.own ? 15 : 12;
      return { mark, left: mark.left - gap, top: mark.top, width: 2 * gap + rowLength(mark, this.#sizeOf(mark)) };
    });
    const taken = bodies.map(body => ({ ...body, left: body.left + 1, width: body.width - 2 }));
    const free = box => box.left >= 0 && box.left + box.width <= this.#width && !taken.some(other =>
      Math.abs(other.top - box.top) < labelHeight && other.left < box.left + box.width && box.left < other.left + other.width);
    for (const body of bodies.reverse()) {
      const text = labelOf(body.mark);
      const width = letterWidth * text.length;
      const box = [body.left + body.width, body.left - width].map(left => ({ left, top: body.top, width })).find(free);
      if (!box) continue;
      taken.push(box);
      const before = box.left < body.left;
      labels.append(svg("text", {
        class: body.mark.faint ? "map-label faint" : "map-label",
        x: before ? box.left + width : box.left, y: box.top, "text-anchor": before ? "end" : "start",
      }, [text]));
    }
    for (const { name, left, top, room } of this.#plan?.of_pools ? [] : areaNames) {
      const width = letterWidth * name.length;
      const box = [0, -2, 2].map(lines => ({ left: left - width / 2, top: top + lines * labelHeight, width })).find(free);
      if (!box || width > room || box.top < labelHeight || box.top > this.#height - labelHeight) continue;
      taken.push(box);
      labels.append(svg("text", { class: "map-area-name", x: left, y: box.top }, [name]));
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

customElements.define("site-map", SiteMap);

// A band chart that is wider than its box starts at the chosen channel.
for (const band of document.querySelectorAll(".band")) {
  const column = band.querySelector("th.picked");
  if (column) band.scrollLeft = column.offsetLeft + 2 * column.offsetWidth - band.clientWidth;
}
