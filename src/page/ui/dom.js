// Builds elements. Strings only ever become text nodes, so no name or reference can be markup.

/** @typedef {Node | string | null | undefined | false} Child */
/** @typedef {Record<string, string | number | boolean | null | undefined>} Attributes */

/** @param {Child[]} children @returns {(Node | string)[]} */
const present = (children) => children.flatMap((child) => (child ? [child] : []));

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} [attributes] Those that are null, undefined or false are left out.
 * @param {...Child} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value != null && value !== false) element.setAttribute(name, value === true ? "" : String(value));
  }
  element.append(...present(children));
  return element;
}

/**
 * Focuses the element with a `data-key`, or else the container itself, so that focus never falls to the body.
 * @param {HTMLElement} container
 * @param {string | null | undefined} key
 */
export function focusWithin(container, key) {
  const found = key && container.querySelector(`[data-key="${CSS.escape(key)}"]`);
  if (!found) container.tabIndex = -1;
  (found instanceof HTMLElement ? found : container).focus({ preventScroll: true });
}

/**
 * Replaces an element's children. If one had the focus, it passes to the new one with the same `data-key`.
 * @param {HTMLElement} parent
 * @param {...Child} children
 */
export function fill(parent, ...children) {
  const focused = document.activeElement;
  const hadFocus = parent.contains(focused);
  parent.replaceChildren(...present(children));
  if (hadFocus) focusWithin(parent, focused?.getAttribute("data-key"));
}

/** @type {WeakMap<HTMLElement, string>} */
const drawn = new WeakMap();

/**
 * As `fill`, unless nothing has changed: replacing a button while it is pressed swallows the click.
 * @param {HTMLElement} parent
 * @param {unknown} data What the children's handlers act on.
 * @param {...HTMLElement} children
 */
export function fillIfChanged(parent, data, ...children) {
  const state = JSON.stringify([data, children.map((child) => child.textContent)]);
  if (drawn.get(parent) !== state) fill(parent, ...children);
  drawn.set(parent, state);
}

/**
 * @param {string} label
 * @param {(event: MouseEvent) => unknown} act
 * @param {Attributes} [attributes]
 * @returns {HTMLButtonElement}
 */
export function button(label, act, attributes = {}) {
  const element = h("button", { type: "button", ...attributes }, label);
  element.addEventListener("click", act);
  return element;
}

/**
 * @param {Attributes} attributes
 * @param {() => unknown} submit
 * @param {...Child} children
 * @returns {HTMLFormElement}
 */
export function form(attributes, submit, ...children) {
  const element = h("form", attributes, ...children);
  element.addEventListener("submit", (event) => {
    event.preventDefault();
    submit();
  });
  return element;
}

/** @param {string} label @param {HTMLElement} control @param {string} [hint] @returns {HTMLElement} */
export function field(label, control, hint) {
  return h("label", { class: "field" }, h("span", {}, label), control, hint && h("small", {}, hint));
}

/** @param {string} title @param {...Child} children @returns {HTMLElement} */
export function card(title, ...children) {
  return h("section", { class: "card", "aria-label": title }, h("h2", {}, title), ...children);
}
