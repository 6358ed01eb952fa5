// The table of a key's entries, with its filter and its map.
import "./sitemap.js";
import { find } from "./dom.js";

export class Entries {
  constructor() {
    this.table = find("#entries");
    this.rows = [...this.table.tBodies[0].rows];
    this.byID = new Map(this.rows.map(row => [row.dataset.entry, row]));
    this.texts = this.rows.map(row => [...row.querySelectorAll("bdi, td.quiet")].map(e => e.textContent).join("\n").toLowerCase());
    this.filter = find("#filter");
    this.filter?.addEventListener("input", () => this.applyFilter());
    this.applyFilter();

    this.mapElement = find("site-map");
    if (!this.mapElement) return;
    this.map = JSON.parse(find("#map script").textContent);
    this.mapElement.show(this.map);
    this.mapElement.addEventListener("choose", event => this.reveal(event.detail.ids[0]));
    this.table.addEventListener("focusin", event => this.mapElement.highlight(event.target.closest("tr").dataset.entry));
  }

  // applyFilter sets matching to all the rows that fit, and shows as many as the table may.
  applyFilter() {
    const wanted = this.filter?.value.trim().toLowerCase() ?? "";
    this.matching = this.rows.filter((_, i) => this.texts[i].includes(wanted));
    const shown = new Set(this.matching.slice(0, Number(this.table.dataset.most)));
    for (const row of this.rows) {
      if (row.hidden === shown.has(row)) row.hidden = !row.hidden;
    }
    find("#shown").textContent =
      shown.size < this.matching.length ? `The first ${shown.size} of ${this.matching.length} are shown. Filter to see the others.` :
      shown.size < this.rows.length ? `${shown.size} of ${this.rows.length} rows fit the filter.` : "";
  }

  // reveal brings an entry's row into view, past the filter if need be.
  reveal(id) {
    const row = this.byID.get(id);
    row.hidden = false;
    row.scrollIntoView({ block: "center" });
    find(".chosen", this.table)?.classList.remove("chosen");
    const field = find("input", row);
    if (field) field.focus();
    else row.classList.add("chosen");
  }

  // markSites draws each site with the mark that markOf gives its row.
  markSites(markOf) {
    if (!this.map) return;
    let changed = false;
    for (const site of this.map.sites) {
      const mark = markOf(this.byID.get(site.id));
      changed ||= mark !== site.mark;
      site.mark = mark;
    }
    if (changed) this.mapElement.show(this.map);
  }
}
