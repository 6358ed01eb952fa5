// The fields for prices: typing, pasting, importing, and sending. The program reads every
// price; this file only carries text.
import { count, find } from "./dom.js";
import { ask, Refusal } from "./request.js";
import { confirmed, fillReview } from "./review.js";

const fieldOf = row => row.lastElementChild.firstElementChild;
const isPriced = row => fieldOf(row).value.trim() !== "";

const base64 = blob => new Promise((resolve, reject) => {
  const reader = new FileReader();
  reader.onload = () => resolve(reader.result.split(",")[1] ?? "");
  reader.onerror = () => reject(new Error("The file cannot be read."));
  reader.readAsDataURL(blob);
});

export class PriceForm {
  busy = false;
  warnings = []; // about what was imported or pasted, each with the rows that still hold those prices

  constructor(entries) {
    this.entries = entries;
    entries.table.addEventListener("input", event => this.changed([event.target.closest("tr")]));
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

  setFault(row, text) {
    const field = fieldOf(row);
    if (!text && !field.ariaInvalid) return;
    find(".fault", row).textContent = text;
    field.ariaInvalid = text ? "true" : null;
    field.ariaDescription = text || null;
  }

  changed(rows) {
    for (const row of rows) this.setFault(row, "");
    this.endWarnings(rows);
    const all = this.entries.rows, priced = all.filter(isPriced).length;
    this.unsent = priced > 0;
    find("#priced").textContent = `${priced} of ${count(all.length, "entry", "entries")} priced`;
    this.entries.markSites(row => isPriced(row) ? "filled" : "empty");
  }

  // endWarnings drops a warning once all its prices are replaced, and the one about absent entries once any is priced.
  endWarnings(changed) {
    const standing = this.warnings.filter(({ rows, absent }) => {
      if (absent) return !changed.some(row => rows.has(row) && isPriced(row));
      for (const row of changed) rows.delete(row);
      return rows.size > 0;
    });
    const ended = this.warnings.filter(warning => !standing.includes(warning));
    if (ended.some(({ text }) => find("#notice").textContent.includes(text))) this.notify("");
    this.warnings = standing;
  }

  fill(rows, textOf) {
    rows.forEach((row, i) => { fieldOf(row).value = textOf(row, i); });
    this.changed(rows);
  }

  // move follows a spreadsheet's keys. Enter on the last row, or with Ctrl, goes on to the review.
  move(event) {
    const step = { Enter: event.shiftKey ? -1 : 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step || event.isComposing) return;
    event.preventDefault();
    const rows = this.entries.matching, next = rows[rows.indexOf(event.target.closest("tr")) + step];
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey || !next && step > 0)) {
      find("#review").focus();
    } else if (next) {
      next.hidden = false;
      fieldOf(next).select();
      fieldOf(next).focus();
    }
  }

  // paste leaves one cell to the browser. Several go to the program, since a field would join them into one number.
  paste(event, transfer) {
    const text = transfer.getData("text/plain");
    if (!/[\t\r\n]/.test(text.replace(/(\r\n|\r|\n)$/, ""))) return;
    event.preventDefault();
    const { byID, matching } = this.entries;
    const below = matching.slice(Math.max(0, matching.indexOf(event.target.closest("tr"))));
    this.run(async () => {
      const answer = await ask("paste", { text, entries: below.map(row => row.dataset.entry) }).catch(error => {
        throw new Error(`Nothing was pasted. ${error.message}`);
      });
      this.take(answer.prices.map(p => byID.get(p.entry)), answer);
    });
  }

  copyDown() {
    const rows = this.entries.matching, first = rows.findIndex(isPriced);
    if (first < 0) return this.notify("Type a price first. It is then copied to the empty fields below it that fit the filter.", "neutral");
    const empty = rows.slice(first).filter(row => !isPriced(row));
    this.fill(empty, () => fieldOf(rows[first]).value);
    for (const warning of this.warnings.filter(w => w.rows.has(rows[first]))) empty.forEach(row => warning.rows.add(row));
    this.notify(`Copied to ${count(empty.length, "empty field", "empty fields")}.`, "neutral");
  }

  async import(name, blob, modified) {
    this.take(this.entries.rows, await ask("import", { name, content: await base64(blob), modified }));
  }

  // take fills rows with what the program has read.
  take(rows, { prices, warnings = [], absent }) {
    const amounts = new Map(prices.map(p => [p.entry, p.amount]));
    this.fill(rows, row => amounts.get(row.dataset.entry) ?? "");
    if (rows.length === this.entries.rows.length) this.warnings = [];
    const priced = rows.filter(isPriced), empty = rows.filter(row => !isPriced(row));
    const added = warnings.map(text => ({ text: `${text}.`, absent: text === absent, rows: new Set(text === absent ? empty : priced) }));
    this.warnings.push(...added);
    const read = `${count(priced.length, "price was", "prices were")} read. Nothing is sent yet.`;
    this.notify([read, ...added.map(({ text }) => text)].join("\n"), added.length ? "unsure" : "neutral");
  }

  async review() {
    const { rows, byID } = this.entries;
    const typed = rows.filter(isPriced).map(row => ({ entry: row.dataset.entry, amount: fieldOf(row).value }));
    if (typed.length === 0) throw new Error("No entry has a price. Fill some in, or withdraw to take all of them out.");
    const review = await ask("review", typed);
    if (review.problems) {
      for (const { entry, text } of review.problems) this.setFault(byID.get(entry), text);
      this.notify(`${count(review.problems.length, "price needs", "prices need")} correcting. Nothing was sent.`, "bad");
      this.entries.reveal(review.problems[0].entry);
      return fieldOf(byID.get(review.problems[0].entry)).select();
    }
    const dialog = find("#reviewing");
    fillReview(dialog, review, rows.length, Number(this.entries.table.dataset.most), this.warnings.map(({ text }) => text));
    if (await confirmed(dialog)) await this.send("submit", review.prices.map(({ entry, amount }) => ({ entry, amount })));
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
    }
    this.notify(answer.problem ?? "", "bad");
    (answer.status === "cannot count" ? find("#notice") : banner).focus();
  }
}
