// The fields for prices: typing, pasting, importing, and sending. The program reads every
// price; this file only carries text.
import { count, find } from "./dom.js";
import { entriesIn, entriesOf, fieldsOf, hasPrice, setFault, setTexts, textsOf, toggle } from "./fields.js";
import { ask, Refusal } from "./request.js";
import { confirmed, fillReview } from "./review.js";

const isPriced = row => fieldsOf(row).some(hasPrice);
const isOffer = row => "offer" in row.dataset;
const holdsCells = text => /[\t\r\n]/.test(text.replace(/(\r\n|\r|\n)$/, ""));

const base64 = blob => new Promise((resolve, reject) => {
  const reader = new FileReader();
  reader.onload = () => resolve(reader.result.split(",")[1] ?? "");
  reader.onerror = () => reject(new Error("The file cannot be read."));
  reader.readAsDataURL(blob);
});

export class PriceForm {
  busy = false;
  warnings = []; // about what was imported or pasted, each with the entries that still hold those prices
  priced = new Set(); // the ids of the entries that have a price

  constructor(entries) {
    this.entries = entries;
    this.rowOf = new Map(entries.rows.flatMap(row => [row.dataset.entry, ...entriesOf(row)].map(id => [id, row])));
    this.total = entries.rows.reduce((sum, row) => sum + Number(row.dataset.channels), 0);
    entries.table.addEventListener("input", event => this.changed(entriesIn(event.target)));
    entries.table.addEventListener("click", event => event.target.matches(".split") && this.split(event.target.closest("tr")));
    entries.table.addEventListener("focusin", event => this.offerSplit(event.target.closest("tr")));
    this.takeOnePrice(find("#all-offers"));
    entries.table.addEventListener("keydown", event => this.move(event));
    entries.table.addEventListener("paste", event => this.paste(event, event.clipboardData));
    entries.table.addEventListener("drop", event => this.paste(event, event.dataTransfer));
    const file = find("#file");
    find("#import").addEventListener("click", () => file.click());
    file.addEventListener("change", () => this.run(async () => {
      const [chosen] = file.files;
      try {
        if (chosen) await this.import(chosen.name, chosen, new Date(chosen.lastModified));
      } finally {
        file.value = "";
      }
    }));
    find("#fill")?.addEventListener("click", () => this.copyDown());
    find("#review").addEventListener("click", () => this.run(() => this.review()));
    find("#withdraw").addEventListener("click", () => this.run(async () => {
      if (await confirmed(find("#withdrawing"))) await this.send("withdraw");
    }));
    addEventListener("beforeunload", event => {
      if (this.unsent) event.preventDefault();
    });
    this.changed([]);
  }

  // unsent says that some price has changed since a bid last counted.
  get unsent() { return !find("#unsent").hidden; }
  set unsent(value) { find("#unsent").hidden = !value; }

  // run does one thing at a time, and shows why it failed.
  async run(step) {
    if (this.busy) return;
    this.notify("");
    this.setBusy(true);
    try {
      await step();
    } catch (error) {
      this.notify(error.message, "bad");
    }
    this.setBusy(false);
  }

  setBusy(busy) {
    this.busy = busy;
    find("#prices").ariaBusy = String(busy);
  }

  notify(text, tone) {
    const notice = find("#notice");
    Object.assign(notice, { textContent: text, className: `message ${tone}`, hidden: !text });
    if (text) notice.scrollIntoView({ block: "nearest" });
  }

  // changed takes the ids of the entries whose fields were changed.
  changed(ids) {
    for (const row of new Set(ids.map(id => this.rowOf.get(id)))) {
      setFault(row, null, "");
      const texts = textsOf(row);
      entriesOf(row).forEach((id, i) => texts[i].trim() ? this.priced.add(id) : this.priced.delete(id));
      if (isOffer(row) && this.onePrice && texts.some(text => text !== this.onePrice.value)) this.onePrice.value = "";
    }
    this.endWarnings(ids);
    this.unsent = this.priced.size > 0;
    find("#priced").textContent = `${this.priced.size} of ${count(this.total, "channel", "channels")} priced`;
    this.entries.markSites(row => isPriced(row) ? "filled" : "empty");
  }

  // endWarnings drops a warning once all its prices are replaced, and the one about absent entries once any is priced.
  endWarnings(changed) {
    const standing = this.warnings.filter(({ ids, absent }) => {
      if (absent) return !changed.some(id => ids.has(id) && this.priced.has(id));
      for (const id of changed) ids.delete(id);
      return ids.size > 0;
    });
    const ended = this.warnings.filter(warning => !standing.includes(warning));
    if (ended.some(({ text }) => find("#notice").textContent.includes(text))) this.notify("");
    this.warnings = standing;
  }

  // fill takes a map from entries' ids to their new texts.
  fill(texts) {
    const ids = [...texts.keys()];
    for (const row of new Set(ids.map(id => this.rowOf.get(id)))) {
      const before = textsOf(row);
      setTexts(row, entriesOf(row).map((id, i) => texts.get(id) ?? before[i]));
    }
    this.changed(ids);
  }

  // takeOnePrice has a field write its price into every row that the key offers, where it can be seen and changed.
  takeOnePrice(field) {
    this.onePrice = field;
    if (!field) return;
    const offered = this.entries.rows.filter(isOffer).flatMap(entriesOf);
    field.addEventListener("input", () => this.fill(new Map(offered.map(id => [id, field.value]))));
    field.addEventListener("keydown", event => event.key === "Enter" && find("#review").focus());
    const refuseCells = (event, transfer) => {
      if (!holdsCells(transfer.getData("text/plain"))) return;
      event.preventDefault();
      this.notify("Nothing was pasted. This field takes one price: paste a column into the table.", "bad");
    };
    field.addEventListener("paste", event => refuseCells(event, event.clipboardData));
    field.addEventListener("drop", event => refuseCells(event, event.dataTransfer));
  }

  split(row) {
    const before = textsOf(row);
    toggle(row);
    const after = textsOf(row), changed = entriesOf(row).filter((_, i) => before[i] !== after[i]);
    if (changed.length > 0) this.changed(changed);
    const [first, second] = fieldsOf(row), next = second && hasPrice(first) ? second : first;
    next.select();
    next.focus();
  }

  // offerSplit lets Shift and Tab reach the button of the row that has the focus. Tab goes from field to field.
  offerSplit(row) {
    if (this.splitButton) this.splitButton.tabIndex = -1;
    this.splitButton = find(".split", row);
    if (this.splitButton) this.splitButton.tabIndex = 0;
  }

  // shownFields are those of the rows that fit the filter.
  shownFields() { return this.entries.matching.flatMap(fieldsOf); }

  // move follows a spreadsheet's keys. Enter in the last field, or with Ctrl, goes on to the review.
  move(event) {
    const step = { Enter: event.shiftKey ? -1 : 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step || event.isComposing || !event.target.matches("input")) return;
    event.preventDefault();
    const fields = this.shownFields(), next = fields[fields.indexOf(event.target) + step];
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey || !next && step > 0)) {
      find("#review").focus();
    } else if (next) {
      next.closest("tr").hidden = false;
      next.select();
      next.focus();
    }
  }

  // paste leaves one cell to the browser. Several go to the program, since a field would join them into one number.
  paste(event, transfer) {
    const text = transfer.getData("text/plain");
    if (!holdsCells(text)) return;
    event.preventDefault();
    const fields = this.shownFields(), below = fields.slice(Math.max(0, fields.indexOf(event.target)));
    this.run(async () => {
      const answer = await ask("paste", { text, entries: below.map(field => field.dataset.id) }).catch(error => {
        throw new Error(`Nothing was pasted. ${error.message}`);
      });
      this.take(answer.prices.map(p => p.entry), answer);
    });
  }

  // copyDown leaves a row alone that has some price, since its empty fields stay out on purpose.
  copyDown() {
    const rows = this.entries.matching, at = rows.findIndex(isPriced);
    if (at < 0) return this.notify("Type a price first. It is then copied to the empty rows below it that fit the filter.", "neutral");
    const first = fieldsOf(rows[at]).find(hasPrice), empty = rows.slice(at).filter(row => !isPriced(row));
    const ids = empty.flatMap(entriesOf);
    this.fill(new Map(ids.map(id => [id, first.value])));
    for (const warning of this.warnings.filter(w => w.ids.has(entriesIn(first)[0]))) ids.forEach(id => warning.ids.add(id));
    this.notify(`Copied to ${count(empty.length, "empty row", "empty rows")}.`, "neutral");
  }

  async import(name, blob, modified) {
    this.take(this.entries.rows.flatMap(entriesOf), await ask("import", { name, content: await base64(blob), modified }));
  }

  // take gives these entries the prices that the program has read, and clears those for which it has none.
  take(ids, { prices, warnings = [], absent }) {
    const amounts = new Map(prices.map(p => [p.entry, p.amount]));
    this.fill(new Map(ids.map(id => [id, amounts.get(id) ?? ""])));
    if (ids.length === this.total) this.warnings = [];
    const priced = ids.filter(id => this.priced.has(id)), empty = ids.filter(id => !this.priced.has(id));
    const added = warnings.map(text => ({ text: `${text}.`, absent: text === absent, ids: new Set(text === absent ? empty : priced) }));
    this.warnings.push(...added);
    const read = `Read prices for ${count(priced.length, "channel", "channels")}. Nothing is sent yet.`;
    this.notify([read, ...added.map(({ text }) => text)].join("\n"), added.length ? "unsure" : "neutral");
  }

  async review() {
    const fields = new Map(this.entries.rows.flatMap(fieldsOf).filter(hasPrice).map(field => [field.dataset.id, field]));
    if (fields.size === 0) throw new Error("Nothing has a price. Fill some in, or withdraw to take them all out.");
    const review = await ask("review", [...fields].map(([entry, field]) => ({ entry, amount: field.value })));
    if (review.problems) {
      for (const { entry, text } of review.problems) setFault(this.rowOf.get(entry), fields.get(entry), text);
      this.notify(`${count(review.problems.length, "price needs", "prices need")} correcting. Nothing was sent.`, "bad");
      const { entry } = review.problems[0];
      this.entries.reveal(this.rowOf.get(entry).dataset.entry);
      fields.get(entry).focus();
      return fields.get(entry).select();
    }
    const dialog = find("#reviewing");
    fillReview(dialog, review, Number(this.entries.table.dataset.most), this.warnings.map(({ text }) => text));
    if (await confirmed(dialog)) await this.send("submit", review.prices);
  }

  async send(action, prices) {
    this.notify("Sending to the nodes…", "neutral");
    const banner = find("#standing");
    const show = ({ tone, title, detail }) => {
      banner.className = `message ${tone}`;
      find("strong", banner).textContent = title;
      find("span", banner).textContent = detail;
    };
    let answer;
    try {
      answer = await ask(action, prices);
    } catch (error) {
      if (!(error instanceof Refusal)) show({ tone: "unsure", title: "What you just sent may count", detail: "Open this auction again to see what your receipts say." });
      throw error;
    }
    show(answer.standing);
    find("#spent").textContent = answer.spent;
    if (answer.status === "counts") {
      this.unsent = false;
      find("#terms").open = false;
      if (action === "submit") find("#offer[data-accepts]")?.remove();
    }
    this.notify(answer.problem ?? "", "bad");
    (answer.status === "cannot count" ? find("#notice") : banner).focus();
  }
}
