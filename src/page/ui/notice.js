// A place for the outcome of an action. Screen readers announce what appears in it.

import { Problem } from "../api/client.js";
import { fill, h } from "./dom.js";

const SIGNS = { good: "✓", bad: "✕", info: "→" };

/** @param {unknown} error @returns {string} */
export const causeOf = (error) => (error instanceof Error ? error.message : String(error));

export class Notice {
  element = h("div", { class: "notice", role: "status" });
  #busy = false;
  #askedToWait = false;

  /** @param {keyof SIGNS} kind @param {string} headline @param {string} [more] */
  show(kind, headline, more) {
    this.#askedToWait = false;
    const sign = h("span", { "aria-hidden": "true" }, SIGNS[kind]);
    const text = h("span", {}, h("strong", {}, headline), more && ` ${more}`);
    fill(this.element, h("p", { class: kind }, sign, text));
    this.element.scrollIntoView({ block: "nearest" });
  }

  /** @param {unknown} error */
  showError(error) {
    const unknown = error instanceof Problem && (error.status === 0 || error.status >= 500);
    const headline = unknown ? "That may not have worked. It is safe to try again." : "That did not work.";
    this.show("bad", headline, causeOf(error));
  }

  /** @returns {boolean} */
  get failed() {
    return this.element.querySelector(".bad") !== null;
  }

  clear() {
    fill(this.element);
  }

  /**
   * Runs an action and shows its failure. While it runs, others are turned down, so a double click acts once.
   * @param {() => Promise<unknown>} action
   */
  async guard(action) {
    if (this.#busy) {
      this.show("info", "One moment.", "The last action is still under way.");
      this.#askedToWait = true;
      return;
    }
    this.#busy = true;
    try {
      await action();
    } catch (error) {
      this.showError(error);
    } finally {
      this.#busy = false;
      if (this.#askedToWait) this.clear();
    }
  }
}
