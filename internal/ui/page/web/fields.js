// The fields of the table of prices. A row has one field for all its entries, or else one for each.
// A field's data-id is the id of its row or of its entry, and the program takes either.
import { find, make } from "./dom.js";

export const fieldsOf = row => [...row.querySelectorAll("input")];
export const hasPrice = field => field.value.trim() !== "";

// entriesOf lists the ids of a row's entries.
export function entriesOf(row) {
  const { entry: id, channels } = row.dataset;
  return channels === "1" ? [id] : Array.from({ length: Number(channels) }, (_, i) => `${id}/${i + 1}`);
}

const isSplit = row => fieldsOf(row).length > 1;

// entriesIn lists the ids of the entries that a field prices.
export function entriesIn(field) {
  const row = field.closest("tr");
  return field.dataset.id === row.dataset.entry ? entriesOf(row) : [field.dataset.id];
}

// textsOf is what stands in the fields, for each of a row's entries.
export function textsOf(row) {
  const fields = fieldsOf(row);
  return entriesOf(row).map((_, i) => (fields[i] ?? fields[0]).value);
}

// setTexts splits a row whose entries get different prices, so that each one shows.
export function setTexts(row, texts) {
  if (!isSplit(row) && texts.some(text => text !== texts[0])) toggle(row);
  fieldsOf(row).forEach((field, i) => { field.value = texts[i]; });
}

const ordinalRules = new Intl.PluralRules("en", { type: "ordinal" });
const ordinal = n => n + { one: "st", two: "nd", few: "rd", other: "th" }[ordinalRules.select(n)];

// toggle gives a row a field for each entry, or one for all again. They start with the first field's price.
export function toggle(row) {
  const [first] = fieldsOf(row), splitting = !isSplit(row);
  const fieldFor = id => {
    const field = first.cloneNode();
    field.dataset.id = id;
    field.ariaLabel = `Price for ${id}`;
    return field;
  };
  const fields = splitting
    ? entriesOf(row).map((id, i) => make("label", "", make("small", "", ordinal(i + 1)), fieldFor(id)))
    : [fieldFor(row.dataset.entry)];
  find(".fields", row).replaceChildren(...fields);
  const button = find(".split", row);
  if (button) button.textContent = splitting ? "One price for all" : "Price each channel";
}

// setFault says in the field's row what is wrong with it. No text clears the whole row.
export function setFault(row, field, text) {
  const note = find(".fault", row);
  if (!text && !note.textContent) return;
  note.textContent = text;
  for (const marked of text ? [field] : fieldsOf(row)) {
    marked.ariaInvalid = text ? "true" : null;
    marked.ariaDescription = text || null;
  }
}
