// Builds elements. Strings only ever become text nodes, so no name or reference can be markup.

import { Problem } from "../api/client.js";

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
 * Replaces an element's children. Focus moves to the new one with the same `data-key`.
 * @param {Element} parent
 * @param {...Child} children
 */
export function fill(parent, ...children) {
  const key = parent.contains(document.activeElement) && document.activeElement?.getAttribute("data-key");
  parent.replaceChildren(...present(children));
  const successor = key && parent.querySelector(`[data-key="${CSS.escape(key)}"]`);
  if (successor instanceof HTMLElement) successor.focus({ preventScroll: true });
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

/** A place for the outcome of an action. Screen readers announce what appears in it. */
export class Notice {
  element = h("div", { class: "notice", role: "status" });
  #busy = false;

  /** @param {"good" | "bad" | "info"} kind @param {string} headline @param {string} [more] */
  show(kind, headline, more) {
    const sign = h("span", { "aria-hidden": "true" }, { good: "✓", bad: "✕", info: "→" }[kind]);
    fill(
      this.element,
      h("p", { class: kind }, sign, h("span", {}, h("strong", {}, headline), more && ` ${more}`)),
    );
  }

  /** @param {unknown} error */
  showError(error) {
    const unknown = error instanceof Problem && (error.status === 0 || error.status >= 500);
    const headline = unknown ? "That may not have worked. It is safe to try again." : "That did not work.";
    this.show("bad", headline, error instanceof Error ? error.message : String(error));
  }

  clear() {
    fill(this.element);
  }

  /**
   * Runs an action and shows its failure. While it runs, others are ignored, so a double click acts once.
   * @param {() => Promise<unknown>} action
   */
  async guard(action) {
    if (this.#busy) return;
    this.#busy = true;
    try {
      await action();
    } catch (error) {
      this.showError(error);
    } finally {
      this.#busy = false;
    }
  }
}
