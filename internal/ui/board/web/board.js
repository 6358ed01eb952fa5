// This draws the map, and keeps a page with <main data-live> up to date. It changes only
// what differs, so the reader keeps the scroll, the focus, a half-typed search and the map's view.

import "./sitemap.js";

const refreshMilliseconds = 15000;

function showMap() {
  const sites = document.getElementById("sites");
  if (sites) document.querySelector("site-map").show(JSON.parse(sites.textContent));
}

function addLocalTimes(page) {
  for (const time of page.querySelectorAll("time")) {
    const instant = new Date(time.dateTime);
    if (instant.getTimezoneOffset() === 0) continue;
    const local = instant.toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });
    time.after(" ", Object.assign(document.createElement("span"), { className: "quiet", textContent: `(${local} your time)` }));
  }
}

// patch makes a node of the page like a fresh one. The children of these are not the server's.
const opaque = ["SITE-MAP", "SITE-SYMBOL", "NOSCRIPT"];
function patch(node, fresh) {
  if (node.nodeType !== Node.ELEMENT_NODE) {
    if (node.data !== fresh.data) node.data = fresh.data;
    return;
  }
  for (const name of node.getAttributeNames()) if (!fresh.hasAttribute(name)) node.removeAttribute(name);
  for (const { name, value } of fresh.attributes) if (node.getAttribute(name) !== value) node.setAttribute(name, value);
  if (!opaque.includes(node.nodeName)) patchChildren(node, [...fresh.childNodes]);
}

// A child with an id stays in its place, whatever comes or goes around it. The others are paired in order.
function patchChildren(parent, freshChildren) {
  const children = [...parent.childNodes];
  const staying = new Set(freshChildren.map(child => child.id).filter(Boolean));
  const alike = (a, b) => a.nodeName === b.nodeName && a.id === b.id;
  for (const fresh of freshChildren) {
    const next = children.findIndex(child => alike(child, fresh) || staying.has(child.id) || fresh.nodeType !== Node.ELEMENT_NODE);
    if (next >= 0 && alike(children[next], fresh)) {
      children.splice(0, next).forEach(child => child.remove());
      patch(children.shift(), fresh);
    } else {
      parent.insertBefore(fresh, children[0] ?? null);
    }
  }
  children.forEach(child => child.remove());
}

let refreshing = false;
async function refresh() {
  const main = document.querySelector("main[data-live]");
  if (!main || document.hidden || refreshing) return;
  refreshing = true;
  const page = await fetch(location.href, { signal: AbortSignal.timeout(refreshMilliseconds) })
    .then(answer => (answer.ok ? answer.text() : ""))
    .catch(() => "");
  refreshing = false;
  const fresh = new DOMParser().parseFromString(page, "text/html").querySelector("main");
  document.getElementById("stale").hidden = Boolean(fresh);
  if (!fresh) return;
  addLocalTimes(fresh);
  patch(main, fresh);
  showMap();
}

document.addEventListener("choose", ({ detail: { ids } }) => {
  const table = document.querySelector("#list, #winners, #groups");
  location.assign(`?${new URLSearchParams({ q: ids[0] })}#${table.id}`);
});
document.addEventListener("change", ({ target }) => target.type === "checkbox" && target.form.requestSubmit());
document.addEventListener("visibilitychange", refresh);
setInterval(refresh, refreshMilliseconds);
addLocalTimes(document);
showMap();
