// Chooses which requests are listed: the latest, older ones, or those with one reference.

/** @import { List, Request } from "../types.js" */
import { arrows } from "../ui/controls.js";
import { button, form, h } from "../ui/dom.js";

const PAGE = 8;

export class RequestSearch {
  #reference = "";
  /** The cursors that led to the page on screen. @type {string[]} */
  #trail = [];
  /** @type {string | null} */
  #next = null;
  #title = h("h2");
  #newer;
  #older;

  /** @param {() => unknown} changed */
  constructor(changed) {
    /** @param {string[]} trail */
    const turnTo = (trail) => {
      [this.#trail, this.#next] = [trail, null];
      changed();
    };
    const wanted = h("input", {
      type: "search",
      maxlength: 256,
      placeholder: "Reference",
      "aria-label": "Find by reference",
    });
    const find = () => {
      this.#reference = wanted.value.trim();
      turnTo([]);
    };
    this.#newer = button("←", () => turnTo(this.#trail.slice(0, -1)), { "aria-label": "Newer requests" });
    this.#older = button("→", () => this.#next && turnTo([...this.#trail, this.#next]), {
      "aria-label": "Older requests",
    });
    const controls = form(
      { class: "inline" },
      find,
      wanted,
      h("button", {}, "Find"),
      arrows(this.#newer, this.#older),
    );
    this.element = h("div", { class: "pager" }, this.#title, controls);
  }

  /** @returns {Record<string, string | number>} */
  query() {
    const [reference, cursor] = [this.#reference, this.#trail.at(-1)];
    return { order: "desc", limit: PAGE, ...(reference && { reference }), ...(cursor && { cursor }) };
  }

  /** @param {List<Request>} page */
  show(page) {
    this.#next = page.next_cursor;
    this.#newer.disabled = this.#trail.length === 0;
    this.#older.disabled = this.#next === null;
    const age = this.#trail.length ? "Older requests" : "Latest requests";
    this.#title.textContent = this.#reference ? `Requests for ${this.#reference}` : age;
  }
}
