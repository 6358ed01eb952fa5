// The colours and shapes of marks.
//
// <site-symbol channel="3"> is a channel's symbol, for a legend or a table.

// The numbers of colours and of shapes have no common factor, so every pairing is used
// before one comes again. Their product is sitemap.Symbols.
const colours = 8;
const shapes = [
  "M-8 0a8 8 0 1 0 16 0a8 8 0 1 0-16 0",
  "M-7-7h14v14h-14z",
  "M0-10L10 7H-10z",
  "M0-10L10 0 0 10-10 0z",
  "M-3-9h6v6h6v6h-6v6h-6v-6h-6v-6h6z",
  "M0 10L10-7H-10z",
  "M0-4l5-5 4 4-5 5 5 5-4 4-5-5-5 5-4-4 5-5-5-5 4-4z",
];

const longestRow = 4; // of a block's symbols
const rowStep = 15; // in the shapes' units

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  for (const child of children) element.append(child);
  return element;
}
export const html = (tag, attributes, children = []) => fill(document.createElement(tag), attributes, children);
export const svg = (tag, attributes, children = []) => fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const classOf = ({ mark, channel = 0 }) => (mark === "channel" ? `channel c${channel % colours}` : mark);
const shapeOf = ({ mark, channel = 0 }) => shapes[mark === "channel" ? channel % shapes.length : 0];

// symbolsOf draws a mark. With room, a block has its first channels' symbols in a row, from the site's place on.
export function symbolsOf(mark, size, withRoom) {
  const count = withRoom ? Math.min(mark.width ?? 1, longestRow) : 1;
  return Array.from({ length: count }, (_, i) => {
    const look = { mark: mark.mark, channel: (mark.channel ?? 0) + i };
    return svg("path", {
      class: `map-site ${classOf(look)}${mark.faint ? " faint" : ""}`,
      d: shapeOf(look),
      transform: `translate(${mark.left + i * rowStep * size} ${mark.top}) scale(${size})`,
    });
  }).reverse();
}

// rowLength is how far those symbols reach beyond the first.
export const rowLength = (mark, size) => (Math.min(mark.width ?? 1, longestRow) - 1) * rowStep * size;

class SiteSymbol extends HTMLElement {
  connectedCallback() {
    const look = { mark: "channel", channel: Number(this.getAttribute("channel")) };
    this.replaceChildren(svg("svg", { class: classOf(look), viewBox: "-11 -11 22 22", "aria-hidden": true }, [svg("path", { d: shapeOf(look) })]));
  }
}

customElements.define("site-symbol", SiteSymbol);
