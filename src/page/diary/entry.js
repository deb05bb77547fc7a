// Draws one visit, absence or free time.

/** @import { Entry } from "./columns.js" */
import { h } from "../ui/dom.js";
import { requestName, timeOf } from "../ui/words.js";

/** @type {Partial<Record<Entry["kind"], string>>} */
const TAGS = { hold: "Held", ring: "Ring" };

/** @param {Entry} entry @param {string} whose @param {() => void} open @returns {HTMLElement} */
export function entryElement({ kind, start, end, request }, whose, open) {
  const [attributes, times] = [{ class: "entry", "data-kind": kind }, `${timeOf(start)}–${timeOf(end)}`];
  if (kind === "past") return h("div", attributes);
  if (kind === "absent") return h("div", attributes, h("strong", {}, "Absent"), " ", h("small", {}, times));
  const text = request
    ? [
        h("strong", {}, requestName(request)),
        " ",
        TAGS[kind] && h("em", {}, TAGS[kind]),
        " ",
        h("small", {}, times),
      ]
    : [h("span", {}, kind === "free" ? "Free" : "Short notice"), " ", h("small", {}, timeOf(start))];
  // The key names the place, so the focus stays there when it is booked or cancelled.
  const element = h(
    "button",
    { ...attributes, type: "button", tabindex: -1, "data-key": `${whose} ${start}` },
    ...text,
  );
  element.title = `${element.textContent?.replace(/ +/g, " ")}, ${whose}`;
  element.setAttribute("aria-label", element.title);
  element.addEventListener("click", open);
  return element;
}
