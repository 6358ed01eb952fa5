// The dialogs that come before an envelope leaves.
import { count, find, make } from "./dom.js";

// confirmed shows a dialog, and tells whether the answer was yes. Escape is no.
export function confirmed(dialog) {
  dialog.returnValue = "no";
  for (const button of dialog.querySelectorAll("button")) button.onclick = () => dialog.close(button.value);
  dialog.showModal();
  return new Promise(resolve => dialog.addEventListener("close", () => resolve(dialog.returnValue === "yes"), { once: true }));
}

function rowOf({ entry, words, mark }) {
  const sealed = make("td", "number", make("bdi", "", words), make("small", "", mark ?? ""));
  return make("tr", mark ? "marked" : "", make("th", "", make("bdi", "", entry)), sealed);
}

// fillReview lists the marked prices first. They must be ticked off before the bid can leave.
export function fillReview(dialog, review, entries, most, warnings) {
  const marked = review.prices.filter(p => p.mark), ordered = [...marked, ...review.prices.filter(p => !p.mark)];
  find("tbody", dialog).replaceChildren(...ordered.slice(0, most).map(rowOf));
  find("#most-owed").hidden = !review.most_owed;
  find("#most-owed strong").textContent = review.most_owed ?? "";

  const out = entries - ordered.length;
  const notes = [
    ordered.length > most && `${ordered.length - most} more prices are sent, and not shown here.`,
    out > 0 && `${count(out, "entry has no price, and stays", "entries have no price, and stay")} out.`,
    review.replaces && "This replaces all the prices that you sent before.",
    review.privacy,
  ];
  find("ul", dialog).replaceChildren(...warnings.map(text => make("li", "warning", text)), ...notes.filter(Boolean).map(text => make("li", "", text)));

  const tick = find("#marks input"), send = find(".primary", dialog);
  find("#marks").hidden = marked.length === 0;
  find("#marks span").textContent = `I have checked ${marked.length === 1 ? "the marked price" : `the ${marked.length} marked prices`}`;
  send.textContent = `Seal and send ${count(ordered.length, "price", "prices")}`;
  tick.checked = false;
  tick.onchange = () => { send.disabled = marked.length > 0 && !tick.checked; };
  tick.onchange();
}
