// Building elements. A string among the children is always text, never markup.

const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);

function build(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice("on".length), value);
    else if (value != null && value !== false) element.setAttribute(name, value === true ? "" : value);
  }
  return fill(element, children);
}

export function fill(element, ...children) {
  element.replaceChildren(...present(children));
  return element;
}

export function html(tag, attributes = {}, ...children) {
  return build(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export function button(label, onclick, attributes = {}) {
  return html("button", { type: "button", onclick, ...attributes }, label);
}

/** The API's messages put `names` between backticks. */
export function prose(text) {
  return text.split(/`([^`]+)`/).map((part, index) => (index % 2 ? html("code", {}, part) : part));
}

/** A table that scrolls if it is too large, by keyboard too. */
export function table(label, headers, rows) {
  const head = html(
    "thead",
    {},
    html(
      "tr",
      {},
      headers.map((header) => html("th", { scope: "col" }, header)),
    ),
  );
  const body = html(
    "tbody",
    {},
    rows.map((row) =>
      html(
        "tr",
        {},
        row.map((cell) => html("td", {}, cell)),
      ),
    ),
  );
  return html(
    "div",
    { class: "table", role: "group", "aria-label": label, tabindex: 0 },
    html("table", {}, head, body),
  );
}

let ids = 0;
export const newId = () => `id-${++ids}`;
