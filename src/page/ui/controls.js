// The parts that forms and lists are made of.

/** @import { Attributes, Child } from "./dom.js" */
import { button, h } from "./dom.js";

/** @param {string} type @param {string} value @returns {HTMLInputElement} */
export const required = (type, value) => h("input", { type, value, required: true });

/** @param {number | null} value @returns {HTMLInputElement} Required, unless it starts empty. */
export const whole = (value) => h("input", { type: "number", min: 1, value, required: value !== null });

/** @param {Attributes} [attributes] @returns {HTMLInputElement} */
export const referenceInput = (attributes) =>
  h("input", { maxlength: 256, placeholder: "visit-1042", autocomplete: "off", ...attributes });

/** @param {HTMLInputElement} input @returns {string[] | null} What it lists between commas. */
export function namesIn(input) {
  const names = input.value.split(",").flatMap((name) => name.trim() || []);
  return names.length ? names : null;
}

/** @param {string[][]} options Each a value and its label. @param {string} [chosen] @returns {HTMLSelectElement} */
export const select = (options, chosen) =>
  h(
    "select",
    {},
    ...options.map(([value, label]) => h("option", { value, selected: value === chosen }, label)),
  );

/**
 * @param {string} unnamed The label for choosing none of them, whose value is empty.
 * @param {string[]} names
 * @param {string | null} [chosen] It is offered even if `names` lacks it.
 * @returns {HTMLSelectElement}
 */
export function resourceSelect(unnamed, names, chosen) {
  const values = [...new Set(["", ...names, chosen ?? ""])];
  return select(
    values.map((value) => [value, value || unnamed]),
    chosen ?? "",
  );
}

/** @param {HTMLInputElement} input @param {string} label @returns {HTMLElement} */
export const choice = (input, label) => h("label", { class: "choice" }, input, label);

/** @param {...Child} fields @returns {HTMLElement} */
export const row = (...fields) => h("div", { class: "row" }, ...fields);

/** @param {...Child} controls @returns {HTMLElement} */
export const inline = (...controls) => h("div", { class: "inline" }, ...controls);

/** Two arrows that stay together when a line wraps. @param {...HTMLElement} pair @returns {HTMLElement} */
export const arrows = (...pair) => h("span", { class: "arrows" }, ...pair);

/** @param {string} label @returns {HTMLButtonElement} */
export const submitButton = (label) => h("button", { class: "primary" }, label);

/** @param {string} text @returns {HTMLElement} */
export const muted = (text) => h("p", { class: "muted" }, text);

/** One line of a list. @param {string} title @param {string} detail @param {...Child} actions @returns {HTMLElement} */
export const item = (title, detail, ...actions) =>
  h("li", {}, h("span", {}, title), h("small", {}, detail), h("span", { class: "actions" }, ...actions));

/** @param {Child[]} items @param {string} whenEmpty @returns {HTMLElement} */
export const itemList = (items, whenEmpty) =>
  items.some(Boolean) ? h("ul", { class: "records" }, ...items) : muted(whenEmpty);

/**
 * A line's button. Screen readers hear its object too.
 * @param {string} verb @param {string} object @param {() => unknown} act @returns {HTMLElement}
 */
export function action(verb, object, act) {
  const name = `${verb} ${object}`;
  return button(verb, act, { class: "quiet", "aria-label": name, "data-key": name });
}
