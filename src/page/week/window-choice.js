// The window that is being chosen, on the board or by typing its ends.

/** @import { SlotDirectory } from "../pool/slot-directory.js" */
/** @import { Pool, Window } from "../types.js" */
import { MOST_PER_CALL } from "../api/client.js";
import { field, fill, h } from "../ui/dom.js";

export class WindowChoice {
  summary = h("p", { class: "summary", "aria-live": "polite" });
  #ends = [0, 1].map(() => h("input", { type: "number", min: 0, required: true }));
  fields = [field("First slot", this.#ends[0]), field("Last slot", this.#ends[1])];
  #pool;
  #directory;
  #chosen;
  /** Where the window began. @type {number | null} */
  #anchor = null;
  #awaitingEnd = false;
  /** The latest pick that needs the service's answer. @type {Promise<Window> | null} */
  #loading = null;

  /** @param {Pool} pool @param {SlotDirectory} directory @param {(window: Window | null) => void} chosen */
  constructor(pool, directory, chosen) {
    this.#pool = pool;
    this.#directory = directory;
    this.#chosen = chosen;
    this.#ends.forEach((end) => end.addEventListener("input", () => this.#announce()));
  }

  /** @returns {Window | null} */
  get window() {
    const [first, last] = this.#ends.map((end) => end.valueAsNumber);
    return Number.isNaN(first + last) ? null : { first, last };
  }

  /** Ends the choosing, once any pick has loaded. @returns {Promise<Window>} */
  async finish() {
    const window = (await this.#loading) ?? this.window;
    if (!window) throw new Error("Choose a window first.");
    this.#awaitingEnd = false;
    return window;
  }

  /** @param {number} index @param {boolean} extend */
  async pick(index, extend) {
    const length = this.#pool.window_length;
    if (this.#anchor !== null && (extend || this.#awaitingEnd)) {
      const [first, last] = [this.#anchor, index].sort((a, b) => this.#directory.compare(a, b));
      this.#awaitingEnd = false;
      return this.#set({ first, last });
    }
    [this.#anchor, this.#awaitingEnd] = [index, length === null];
    if (length === null) return this.#set({ first: index, last: index });
    await this.load(this.#windowFrom(index, length));
  }

  /** @param {Promise<Window>} loading */
  async load(loading) {
    [this.#loading, this.#awaitingEnd] = [loading, false];
    const window = await loading.catch((error) => {
      this.clear();
      throw error;
    });
    if (this.#loading !== loading) return;
    this.#anchor = window.first;
    this.#set(window);
  }

  clear() {
    [this.#anchor, this.#awaitingEnd] = [null, false];
    this.#set(null);
  }

  describe() {
    const how = this.#pool.window_length ? "the slot where it starts" : "its first slot, then its last";
    const next = this.#awaitingEnd ? " Pick its last slot, or book just this one." : "";
    const text = this.window
      ? `Window: ${this.#directory.nameOf(this.window)}.${next}`
      : `To choose a window, pick ${how}.`;
    if (this.summary.textContent !== text) fill(this.summary, text);
  }

  /** @param {number} index @param {number} length @returns {Promise<Window>} */
  async #windowFrom(index, length) {
    const listable = this.#pool.timed && length <= MOST_PER_CALL;
    const slots = listable ? await this.#directory.list({ first: index, limit: length }) : [];
    if (slots.length === length) return { first: index, last: slots[length - 1].index };
    const first = Math.min(index, this.#pool.slot_count - length);
    return { first, last: first + length - 1 };
  }

  /** @param {Window | null} window */
  #set(window) {
    this.#loading = null;
    this.#ends[0].value = String(window?.first ?? "");
    this.#ends[1].value = String(window?.last ?? "");
    this.#announce();
  }

  #announce() {
    this.#chosen(this.window);
    this.describe();
  }
}
