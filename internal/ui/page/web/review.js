// The dialogs that come before an envelope leaves.
import { count, find, make } from "./dom.js";

// confirmed shows a dialog, and tells whether the answer was yes. Escape is no.
export function confirmed(dialog) {
  dialog.returnValue = "no";
  for (const button of dialog.querySelectorAll("button[value]")) button.onclick = () => dialog.close(button.value);
  dialog.showModal();
  return new Promise(resolve => dialog.addEventListener("close", () => resolve(dialog.returnValue === "yes"), { once: true }));
}

function rowOf({ name, words, mark }) {
  const sealed = make("td", "number", make("bdi", "", words), make("small", "", mark ?? ""));
  return make("tr", mark ? "marked" : "", make("th", "", make("bdi", "", name)), sealed);
}

// fillReview shows the first lines, and offers the rest. Marked prices must be ticked off before the bid can leave.
export function fillReview(dialog, review, most, warnings) {
  const { lines, notes = [] } = review, marked = lines.filter(line => line.mark);
  const body = find("tbody", dialog), more = find("#more");
  const showMore = () => {
    body.append(...lines.slice(body.rows.length, body.rows.length + most).map(rowOf));
    more.hidden = body.rows.length === lines.length;
    more.textContent = `${count(lines.length - body.rows.length, "more price is", "more prices are")} sent too. Show more`;
  };
  body.replaceChildren();
  showMore();
  more.onclick = showMore;
  find("#most-owed").hidden = !review.most_owed;
  find("#most-owed strong").textContent = review.most_owed ?? "";
  find("ul", dialog).replaceChildren(...warnings.map(text => make("li", "warning", text)), ...notes.map(text => make("li", "", text)));
  find("#privacy span").textContent = review.privacy.join(" ");

  const tick = find("#marks input"), send = find(".primary", dialog);
  find("#marks").hidden = marked.length === 0;
  find("#marks span").textContent = `I have checked ${marked.length === 1 ? "the marked price" : `the ${marked.length} marked prices`}`;
  send.textContent = `Seal and send ${count(lines.length, "price", "prices")}`;
  tick.checked = false;
  tick.onchange = () => { send.disabled = marked.length > 0 && !tick.checked; };
  tick.onchange();
}
