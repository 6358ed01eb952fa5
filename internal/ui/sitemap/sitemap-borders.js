// The borders of the pools, where the organiser has published them.

import { boundsOf } from "./sitemap-points.js";
import { svg } from "./sitemap-symbols.js";

export const earthRadius = 6371008.8;
const equator = 2 * Math.PI * earthRadius;
const maxLatitude = 89; // as in mercator.go
const leastStep = 1.5; // pixels between the corners that are drawn
const manyAreas = 200; // in view, beyond which the lines are thin

// project is Mercator's, with the ring on the side of the 180th meridian that is nearer to a place.
function project(ring, nearX) {
  const radians = degrees => degrees * Math.PI / 180;
  const turns = Math.round((nearX - earthRadius * radians(ring[0][0])) / equator);
  return ring.map(([longitude, latitude]) => ({
    x: earthRadius * radians(longitude) + turns * equator,
    y: earthRadius * Math.asinh(Math.tan(radians(Math.max(-maxLatitude, Math.min(latitude, maxLatitude))))),
  }));
}

function pathOf(ring, toScreen) {
  const corners = [];
  let last;
  for (const point of ring) {
    const { left, top } = toScreen(point);
    if (last && Math.abs(left - last.left) + Math.abs(top - last.top) < leastStep) continue;
    last = { left, top };
    corners.push(`${left.toFixed(1)} ${top.toFixed(1)}`);
  }
  return `M${corners.join(" ")}z`;
}

// widestSpan is the longest stretch inside an area along a parallel, which is a place for its name.
function widestSpan(rings, y) {
  const crossings = rings.flatMap(ring => ring.slice(1).flatMap((to, i) => {
    const from = ring[i];
    return from.y > y === to.y > y ? [] : [from.x + (to.x - from.x) * (y - from.y) / (to.y - from.y)];
  })).sort((a, b) => a - b);
  let widest = { x: 0, y, length: 0 };
  for (let i = 0; i < crossings.length; i += 2) {
    const length = crossings[i + 1] - crossings[i];
    if (length > widest.length) widest = { x: crossings[i] + length / 2, y, length };
  }
  return widest;
}

export class Borders {
  #address = null;
  #areas = [];

  // load fetches an address once, and tells whether there is news. The map is of use without
  // borders, so a failure only leaves them for the next call.
  async load(address, nearX) {
    if (address === this.#address) return false;
    this.#address = address;
    const collection = await fetch(address).then(answer => answer.json()).catch(() => null);
    if (!collection?.features) {
      this.#address = null;
      return false;
    }
    this.#areas = collection.features.filter(({ geometry }) => geometry.coordinates.length).map(({ properties, geometry }) => {
      const rings = geometry.coordinates.map(ring => project(ring, nearX));
      const box = boundsOf(rings.flat());
      return { name: properties.pool, rings, box, span: widestSpan(rings, (box.south + box.north) / 2) };
    });
    return true;
  }

  cornersOf(pools) {
    return this.#areas.filter(area => pools.has(area.name))
      .flatMap(({ box }) => [{ x: box.west, y: box.south }, { x: box.east, y: box.north }]);
  }

  // draw gives the areas in view, of which those of the pools are shaded, and the places for their names.
  draw({ x, y, scale, width, height }, pools) {
    const toScreen = point => ({ left: width / 2 + (point.x - x) * scale, top: height / 2 - (point.y - y) * scale });
    const [across, up] = [width / 2 / scale, height / 2 / scale];
    const inView = this.#areas.filter(({ box }) => box.west < x + across && box.east > x - across && box.south < y + up && box.north > y - up);
    const paths = inView.map(area => svg("path", {
      class: pools.has(area.name) ? "map-area shown" : "map-area",
      d: area.rings.map(ring => pathOf(ring, toScreen)).join(""),
    }));
    return {
      drawing: svg("g", { "stroke-width": inView.length > manyAreas ? 0.4 : 1.25 }, paths),
      names: inView.map(({ name, span }) => ({ name, ...toScreen(span), room: span.length * scale })),
    };
  }
}
