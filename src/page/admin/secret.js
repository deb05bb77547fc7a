// Shows a text that is given once, to be copied.

import { button, field, h } from "../ui/dom.js";

export class Secret {
  #text = h("input", { readonly: true });

  /** @param {string} label */
  constructor(label) {
    this.element = h(
      "div",
      { class: "secret", hidden: true },
      field(label, this.#text),
      button("Copy", () => this.copy()),
    );
  }

  /** @param {string} text */
  show(text) {
    this.#text.value = text;
    this.element.hidden = false;
  }

  /** Selects it too, since browsers offer the clipboard only over HTTPS. @returns {Promise<boolean>} Whether it was copied. */
  async copy() {
    this.#text.select();
    try {
      await navigator.clipboard.writeText(this.#text.value);
      return true;
    } catch {
      return false;
    }
  }
}
