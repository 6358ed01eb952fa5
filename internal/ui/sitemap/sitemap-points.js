// How sites become the points and clusters of a map, and what is said of each.

export const crowdedCell = 14; // points in one cell, beyond which they are drawn as a cluster
export const maxScale = 50; // pixels to a metre
const cellSize = 32; // pixels
const maxLabelLetters = 18;
const namedInStatus = 4;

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
export function pointsOf(sites, chosen) {
  const rank = site => ["dot", "unknown", "empty", "filled", "channel"].indexOf(site.mark) + (site.faint ? 0 : 5) + (site.id === chosen ? 10 : 0);
  const points = [...groupBy(sites, site => `${site.x} ${site.y}`).values()].map(here => {
    here.sort((a, b) => rank(b) - rank(a));
    const most = key => here.reduce((highest, site) => Math.max(highest, site[key] ?? 0), 0);
    return { ...here[0], sites: here, reach: most("reach"), separation: most("separation"), own: here.some(site => site.own) };
  });
  return points.sort((a, b) => rank(a) - rank(b));
}

export function boundsOf(points) {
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
export function cluster(points, scale) {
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
    const sites = members.flatMap(point => point.sites);
    clusters.push({ x: mean("x"), y: mean("y"), reach: 0, members, sites, own: members.some(point => point.own) });
  }
  return [...points.filter(point => cells.has(cellOf(point))), ...clusters];
}

export function labelOf({ members, sites }) {
  const name = members ? (sites.every(site => site.pool === sites[0].pool) && sites[0].pool) || "" : sites[0].id;
  const letters = [...name];
  const short = letters.length > maxLabelLetters ? `${letters.slice(0, maxLabelLetters - 1).join("")}…` : name;
  if (members) return short;
  const withBlock = sites[0].block ? `${short}: ${sites[0].block}` : short;
  return sites.length === 1 ? withBlock : `${withBlock} +${sites.length - 1}`;
}

export function describe({ members, sites }) {
  if (members) return `${sites.length} sites. Choose them to zoom in.`;
  const named = sites.slice(0, namedInStatus).map(site => [site.id, site.pool && `in ${site.pool}`, site.note].filter(Boolean).join(", "));
  if (sites.length > namedInStatus) named.push(`and ${sites.length - namedInStatus} more`);
  return named.join("; ");
}
