export const find = (selector, within = document) => within.querySelector(selector);

// make returns an element that holds text or other elements, and never markup.
export function make(tag, className, ...children) {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...children);
  return element;
}

export const count = (n, one, many) => `${n} ${n === 1 ? one : many}`;
