// Refusals and warnings by the chart. Each is said once: one that stands beside its input is only pointed to.

import { button, html, withCode } from "../dom.js";

/** @import { Child } from "../dom.js" */

/** @typedef {{ input: HTMLElement, label: string }} Place An input that has a message beside it. */
/** @typedef {{ code?: string, message: string, place?: Place | null }} Message In the page's words. */

/** @type {(lead: string, messages: Message[]) => Child} */
function pointers(lead, messages) {
  const inputs = new Map(messages.flatMap(({ place }) => (place ? [[place.label, place.input]] : [])));
  const links = [...inputs].map(([label, input], index) => [
    index > 0 && ", ",
    button(label, () => input.focus(), { class: "link" }),
  ]);
  return links.length > 0 && html("p", { class: "pointers" }, lead, links, ".");
}

/** @type {(faults: Message[], retry?: () => void) => Child} */
export function faultsBanner(faults, retry) {
  const own = faults.filter(({ place }) => !place).map(({ message }) => html("p", {}, withCode(message)));
  const parts = [own, pointers("Check ", faults), retry && button("Try again", retry)];
  return faults.length > 0 && html("div", { class: "banner" }, parts);
}

/** @type {(warnings: Message[], label: string) => Child} */
export function warningsList(warnings, label) {
  /** @param {Message} warning */
  const entry = ({ code = "", message }) => {
    const title = code.replaceAll("_", " ");
    const heading = !message.toLowerCase().startsWith(title) && html("strong", {}, title);
    return html("li", { class: "warning" }, heading, withCode(message));
  };
  const beside = pointers("See the warning beside ", warnings);
  const entries = [warnings.filter(({ place }) => !place).map(entry), beside && html("li", { class: "warning" }, beside)];
  return warnings.length > 0 && html("ul", { class: "warnings", "aria-label": label }, entries);
}
