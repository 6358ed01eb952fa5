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
  warnings = []; // about the table that the prices came from

  constructor(entries) {
    this.entries = entries;
    entries.table.addEventListener("input", event => this.changed([event.target.closest("tr")]));
    entries.table.addEventListener("keydown", event => this.move(event));
    entries.table.addEventListener("paste", event => this.paste(event));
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
    const all = this.entries.rows, priced = all.filter(isPriced).length;
    this.unsent = priced > 0;
    find("#priced").textContent = `${priced} of ${count(all.length, "entry", "entries")} priced`;
    this.entries.markSites(row => isPriced(row) ? "filled" : "empty");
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

  // paste takes a column of prices downwards, pairs of id and price by their ids, and anything wider as a table.
  paste(event) {
    const text = event.clipboardData.getData("text/plain");
    const lines = text.replace(/\r?\n$/, "").split(/\r?\n/).map(line => line.split("\t").map(cell => cell.trim()));
    if (lines.length === 1 && lines[0].length === 1) return;
    event.preventDefault();
    const { byID, matching } = this.entries, rows = matching.slice(Math.max(0, matching.indexOf(event.target.closest("tr"))));
    this.run(async () => {
      if (lines.every(cells => cells.length === 2 && byID.has(cells[0]))) {
        this.fill(lines.map(([id]) => byID.get(id)), (_, i) => lines[i][1]);
      } else if (lines.some(cells => cells.length > 1) || /[,;]"?price/i.test(lines[0][0])) {
        await this.import("The pasted table", new Blob([text]));
      } else if (lines.length > rows.length) {
        throw new Error(`Nothing was pasted: there are ${lines.length} lines, and only ${count(rows.length, "entry", "entries")} from here on.`);
      } else {
        this.fill(rows.slice(0, lines.length), (_, i) => lines[i][0]);
      }
    });
  }

  copyDown() {
    const rows = this.entries.matching, first = rows.findIndex(isPriced);
    if (first < 0) return this.notify("Type a price first. It is then copied to the empty fields below it that fit the filter.", "neutral");
    const empty = rows.slice(first).filter(row => !isPriced(row));
    this.fill(empty, () => fieldOf(rows[first]).value);
    this.notify(`Copied to ${count(empty.length, "empty field", "empty fields")}.`, "neutral");
  }

  async import(name, blob, modified) {
    const { prices, warnings = [] } = await ask("import", { name, content: await base64(blob), modified });
    const amounts = new Map(prices.map(p => [p.entry, p.amount]));
    this.fill(this.entries.rows, row => amounts.get(row.dataset.entry) ?? "");
    this.warnings = warnings.map(warning => `${warning}.`);
    this.notify([`${count(prices.length, "price was", "prices were")} read. Nothing is sent yet.`, ...this.warnings].join("\n"), warnings.length ? "unsure" : "neutral");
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
    fillReview(dialog, review, rows.length, Number(this.entries.table.dataset.most), this.warnings);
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
