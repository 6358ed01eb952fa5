// What every page does: unlock the key, count the time left, and follow the auction's state.
import { find } from "./dom.js";
import { ask, post } from "./request.js";
import { Entries } from "./entries.js";
import { PriceForm } from "./form.js";

// The states that can change, in their order.
const pollMilliseconds = { opening: 5000, open: 10000, closed: 2000 };

function offerUnlocking(form) {
  const field = find("input", form), fault = find(".fault", form);
  form.addEventListener("submit", async event => {
    event.preventDefault();
    const passphrase = field.value;
    field.value = fault.textContent = "";
    try {
      await post(form.dataset.url, { passphrase });
      location.reload();
    } catch (error) {
      fault.textContent = `Still locked: ${error.message}`;
      field.focus();
    }
  });
}

function timeLeft(seconds) {
  if (seconds <= 0) return "Time is up";
  const parts = [[seconds / 86400, "d"], [seconds / 3600 % 24, "h"], [seconds / 60 % 60, "min"], [seconds % 60, "s"]];
  const first = parts.findIndex(([n]) => n >= 1);
  return parts.slice(first, first + 2).map(([n, unit]) => `${Math.floor(n)} ${unit}`).join(" ") + " left";
}

function countDown() {
  for (const element of document.querySelectorAll("[data-deadline]")) {
    const text = timeLeft(Math.floor((Number(element.dataset.deadline) - Date.now()) / 1000));
    if (element.textContent !== text) element.textContent = text;
  }
}

// moveDeadline shows a later deadline in place, and tells whether it is one.
function moveDeadline(closesAt) {
  const left = find("#auction [data-deadline]");
  if (!left || !(closesAt > Number(left.dataset.deadline))) return false;
  left.dataset.deadline = closesAt;
  const when = new Date(closesAt), day = when.toLocaleDateString("en-GB", { dateStyle: "long", timeZone: "UTC" });
  left.nextElementSibling.textContent = `${day}, ${when.toISOString().slice(11, 19)} UTC`;
  return true;
}

// follow loads the page again once the nodes report a later state or new rows, unless that would lose
// prices which were not sent.
function follow({ state: shown, latestRows }, hasUnsent) {
  const states = Object.keys(pollMilliseconds);
  const poll = async () => {
    const answer = await ask("state").catch(error => ({ state: shown, waiting: error.message }));
    const { state, waiting } = answer, offered = answer.latest_rows > Number(latestRows);
    find("#reports")?.replaceChildren(waiting);
    const later = !states.slice(0, states.indexOf(shown) + 1).includes(state);
    if ((later || offered) && !hasUnsent()) return location.reload();
    if (offered) find("#offered").hidden = false;
    if (moveDeadline(answer.closes_at)) find("#extended").hidden = false;
    find("#moved-on").hidden = !later;
    setTimeout(poll, pollMilliseconds[shown]);
  };
  if (states.includes(shown)) setTimeout(poll, pollMilliseconds[shown]);
}

countDown();
setInterval(countDown, 1000);
if (find("#unlock")) offerUnlocking(find("#unlock"));
const entries = find("#entries") && new Entries();
const form = find("#prices") && new PriceForm(entries);
if (find("#auction")) follow(find("#auction").dataset, () => form?.unsent);
