// A modal dialog that shows one step of a task at a time. The browser keeps focus inside it, and
// closes it on Escape.

/** @import { Child } from "./dom.js" */
import { button, fill, focusWithin, h } from "./dom.js";
import { Notice } from "./notice.js";

export class Dialog {
  notice = new Notice();
  #title = h("h2", { id: "dialog-title", tabindex: -1 });
  #body = h("div", { class: "stack" });
  #close = button("✕", () => this.close(), { class: "quiet", "aria-label": "Close" });
  element = h(
    "dialog",
    { "aria-labelledby": this.#title.id },
    h("div", { class: "dialog-head" }, this.#title, this.#close),
    this.#body,
    this.notice.element,
  );
  /** @type {Element | null} */
  #opener = null;

  /** @param {HTMLElement} home Takes the focus at the end if what opened the dialog is gone. */
  constructor(home) {
    this.element.addEventListener("close", () => {
      if (!this.element.open && !this.#opener?.isConnected)
        focusWithin(home, this.#opener?.getAttribute("data-key"));
    });
  }

  /** @param {string} title @param {...Child} children */
  show(title, ...children) {
    this.#title.textContent = title;
    this.notice.clear();
    fill(this.#body, ...children);
    if (!this.element.open) {
      this.#opener = document.activeElement;
      this.element.showModal();
    }
    const first = this.#body.querySelector("[data-first]");
    (first instanceof HTMLElement ? first : this.#title).focus();
  }

  /** @param {() => Promise<unknown>} action @returns {() => Promise<void>} A handler that shows its failure here. */
  guarded(action) {
    return async () => {
      await this.notice.guard(action);
      // Closed while the action ran: its failure must still be seen.
      if (this.element.isConnected && !this.element.open && this.notice.failed) this.element.showModal();
    };
  }

  close() {
    this.notice.clear();
    this.element.close();
  }
}
