import { find } from "./dom.js";

// A Refusal is the program's own answer. After any other error, it is not known what the program did.
export class Refusal extends Error {}

// post asks the program that served the page. A price travels only in such a request's body.
export async function post(url, request = {}) {
  let response, answer;
  try {
    response = await fetch(url, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(request), cache: "no-store" });
    answer = await response.json();
  } catch {
    throw new Error("The program does not answer. If it has stopped, run ddsm-bidder page again, and use the new address.");
  }
  if (!response.ok) throw new Refusal(answer.error.replace(/\.?$/, "."));
  return answer;
}

// ask posts to an action of the auction whose page this is. One about prices names the rows that
// the page shows, so that the program seals no price for others.
export function ask(action, request) {
  const ofPrices = !["state", "withdraw"].includes(action);
  const rows = ofPrices ? `/rows/${find("#prices").dataset.admission}` : "";
  return post(`${find("#auction").dataset.url}${rows}/${action}`, request);
}
