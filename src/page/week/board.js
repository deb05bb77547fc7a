// Draws slots as a week grid or a strip. Every state has a word or a sign as well as a shade.

/** @import { SlotDirectory } from "../pool/slot-directory.js" */
/** @import { Bottleneck, Slot, Window } from "../types.js" */
import { useArrowKeys } from "../ui/arrow-keys.js";
import { button, fill, h } from "../ui/dom.js";
import { clockOf, dateOf } from "../ui/time.js";
import { dayOf, number, slotName } from "../ui/words.js";

/** @param {Slot} slot @returns {{ state: string, text: string }} */
function standing({ free, held: taken, capacity, blocked, past }) {
  if (past) return { state: "past", text: "past" };
  if (free > 0) return { state: "open", text: `${number(free)} free` };
  if (capacity === 0) return { state: "past", text: "closed" };
  return blocked > 0 && taken === 0 ? { state: "blocked", text: "blocked" } : { state: "full", text: "full" };
}

export class Board {
  element = h("div", {
    class: "board",
    role: "group",
    "aria-label": "Slots. Arrow keys move, Enter chooses, Escape clears.",
  });
  /** @type {Map<number, HTMLButtonElement>} */
  #cells = new Map();
  /** @type {{ chosen: Window | null, given: number | null }} */
  #marks = { chosen: null, given: null };
  #directory;
  #pick;
  #pickDay;

  /**
   * @param {SlotDirectory} directory
   * @param {(slot: Slot, extend: boolean) => unknown} pick
   * @param {(date: string) => unknown} pickDay
   */
  constructor(directory, pick, pickDay) {
    this.#directory = directory;
    this.#pick = pick;
    this.#pickDay = pickDay;
    useArrowKeys(this.element, ".cell");
  }

  /** Cells are updated where they stand, so a refresh steals neither focus nor a click.
   * @param {Slot[]} slots @param {Bottleneck[]} bottlenecks */
  show(slots, bottlenecks) {
    if (slots.length !== this.#cells.size || slots.some(({ index }) => !this.#cells.has(index)))
      this.#layOut(slots);
    for (const slot of slots) {
      const cell = this.#cell(slot.index);
      const { state, text } = standing(slot);
      const tight = bottlenecks.some((range) => this.#directory.covers(range, slot.index));
      const facts = [
        text,
        `${slot.held} of ${slot.capacity} taken`,
        slot.blocked && `${slot.blocked} blocked`,
      ];
      // Speech input matches the text on screen, and passes over any in brackets.
      const name = [slotName({ ...slot, label: null }), slot.label].filter(Boolean).join(", ");
      cell.title = `${name}: ${[...facts, tight && "bottleneck"].filter(Boolean).join(", ")}`;
      cell.setAttribute("aria-label", cell.title);
      cell.dataset.state = state;
      cell.classList.toggle("tight", tight);
      cell.classList.toggle("hatched", slot.blocked > 0);
      cell.style.setProperty("--taken", `${(100 * slot.held) / Math.max(slot.capacity, 1)}%`);
      cell.children[cell.children.length - 1].textContent = text;
    }
    this.mark(this.#marks.chosen, this.#marks.given);
  }

  /** @param {Window | null} chosen @param {number | null} given */
  mark(chosen, given) {
    this.#marks = { chosen, given };
    for (const [index, cell] of this.#cells) {
      cell.setAttribute("aria-pressed", String(chosen !== null && this.#directory.covers(chosen, index)));
      cell.classList.toggle("given", index === given);
    }
  }

  focus() {
    [...this.#cells.values()].find((cell) => cell.tabIndex === 0)?.focus();
  }

  /** @param {number} index @returns {HTMLButtonElement} */
  #cell(index) {
    return /** @type {HTMLButtonElement} */ (this.#cells.get(index));
  }

  /** @param {Slot[]} slots */
  #layOut(slots) {
    this.#cells.clear();
    for (const slot of slots) {
      const { index, label, start } = slot;
      const attributes = { class: "cell", "data-slot": index, tabindex: index === slots[0].index ? 0 : -1 };
      const cell = button("", (event) => this.#pick(slot, event.shiftKey), attributes);
      // The space keeps the two apart in the text that speech input matches.
      fill(cell, (label || !start) && h("small", {}, label || String(index)), " ", h("span"));
      this.#cells.set(index, cell);
    }
    fill(
      this.element,
      slots[0].start ? this.#week(slots) : h("div", { class: "strip" }, ...this.#cells.values()),
    );
  }

  /** @param {Slot[]} slots @returns {HTMLElement} */
  #week(slots) {
    const dates = [...new Set(slots.map((slot) => dateOf(slot.start)))];
    /** @type {Map<string, Slot[]>} */
    const byClock = new Map();
    for (const slot of slots)
      byClock.set(clockOf(slot.start), [...(byClock.get(clockOf(slot.start)) ?? []), slot]);

    const rows = [...byClock.keys()].sort().map((clock) => {
      // A day has two slots at one time when the clocks go back.
      const on = (/** @type {string} */ date) =>
        byClock.get(clock)?.filter((s) => dateOf(s.start) === date) ?? [];
      const cells = dates.map((date) => h("td", {}, ...on(date).map((slot) => this.#cell(slot.index))));
      return h("tr", {}, h("th", { scope: "row" }, clock), ...cells);
    });
    /** @param {string} date */
    const dayButton = (date) =>
      button(dayOf(date), () => this.#pickDay(date), { class: "quiet", title: "Open the day" });
    const head = h("tr", {}, h("td"), ...dates.map((date) => h("th", { scope: "col" }, dayButton(date))));
    return h("table", { class: "week" }, h("thead", {}, head), h("tbody", {}, ...rows));
  }
}

/** @returns {HTMLElement} */
export function legend() {
  const keys = { free: "Free", part: "Partly taken", full: "Full", hatched: "Blocked", tight: "Bottleneck" };
  const items = Object.entries(keys).map(([kind, label]) =>
    h("li", {}, h("i", { class: `swatch ${kind}` }), label),
  );
  return h("ul", { class: "legend", "aria-label": "Legend" }, ...items);
}
