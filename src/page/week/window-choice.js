// The window of numbered slots that is being chosen, on the board or by typing its ends.

/** @import { SlotDirectory } from "../pool/slot-directory.js" */
/** @import { Pool, Window } from "../types.js" */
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

  /** Ends the choosing. @returns {Window} */
  finish() {
    const window = this.window;
    if (!window) throw new Error("Choose a window first.");
    this.#awaitingEnd = false;
    return window;
  }

  /** @param {number} index @param {boolean} extend */
  pick(index, extend) {
    const length = this.#pool.window_length;
    if (this.#anchor !== null && (extend || this.#awaitingEnd)) {
      const [first, last] = [this.#anchor, index].sort((a, b) => a - b);
      this.#awaitingEnd = false;
      return this.#set({ first, last });
    }
    [this.#anchor, this.#awaitingEnd] = [index, length === null];
    if (length === null) return this.#set({ first: index, last: index });
    const first = Math.min(index, this.#pool.slot_count - length);
    this.#anchor = first;
    this.#set({ first, last: first + length - 1 });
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

  /** @param {Window | null} window */
  #set(window) {
    this.#ends[0].value = String(window?.first ?? "");
    this.#ends[1].value = String(window?.last ?? "");
    this.#announce();
  }

  #announce() {
    this.#chosen(this.window);
    this.describe();
  }
}
