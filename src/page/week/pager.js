// Chooses which slots are on screen: one week of a timed pool, or one stretch of any other.
// Only those are ever fetched, so a pool's size does not matter.

/** @import { List, Pool, Slot, Window } from "../types.js" */
import { get, poolPath } from "../api/client.js";
import { Notice, button, form, h } from "../ui/dom.js";
import { addDays, dateOf, dayOf, mondayOf, noteClockChanges, number } from "../ui/words.js";

const STRETCH = 96;
/** A week with more slots than this takes several pages. */
const MOST_IN_A_WEEK = 700;
/** How many slots off screen one refresh may look up, to name windows by their times. */
const MOST_LOOKUPS = 40;

export class Pager {
  first = 0;
  last = 0;
  #pool;
  #changed;
  #title = h("h2");
  #notice = new Notice();
  #earlier = button("←", () => this.reveal(this.first - 1), { "aria-label": "Earlier slots" });
  #later = button("→", () => this.reveal(this.last + 1), { "aria-label": "Later slots" });
  #controls;
  /** The ends of the windows named last time. @type {Slot[]} */
  #ends = [];

  /** @param {Pool} pool @param {() => Promise<void>} changed */
  constructor(pool, changed) {
    this.#pool = pool;
    this.#changed = changed;
    const target = pool.timed
      ? h("input", { type: "date", required: true, "aria-label": "Go to date" })
      : h("input", {
          type: "number",
          required: true,
          min: 0,
          max: pool.slot_count - 1,
          placeholder: "Slot",
          "aria-label": "Go to slot",
        });
    const jump = () =>
      this.#move(async () => (pool.timed ? this.#firstFrom(target.value) : target.valueAsNumber));
    this.#controls = form(
      { class: "inline" },
      jump,
      target,
      h("button", {}, "Go"),
      this.#earlier,
      this.#later,
    );
    this.element = h(
      "div",
      {},
      h("div", { class: "pager" }, this.#title, this.#controls),
      this.#notice.element,
    );
  }

  async goToPresent() {
    if (this.#pool.timed) this.first = await this.#pageStart(await this.#firstFrom(new Date().toISOString()));
  }

  /** Turns to the page that holds a slot. @param {number} index */
  reveal(index) {
    return this.#move(async () => index);
  }

  /** @returns {Promise<Slot[]>} */
  async load() {
    const slots = await this.#slots({
      first: this.first,
      limit: this.#pool.timed ? MOST_IN_A_WEEK : STRETCH,
    });
    return slots.filter((slot) => !slot.start || mondayOf(slot.start) === mondayOf(slots[0].start));
  }

  /**
   * The slots on screen, and those at the ends of `windows` if the pool is timed.
   * @param {Slot[]} slots @param {Window[]} windows @returns {Promise<Slot[]>}
   */
  async withEnds(slots, windows) {
    const wanted = new Set(this.#pool.timed ? windows.flatMap(({ first, last }) => [first, last]) : []);
    const known = new Map([...this.#ends, ...slots].map((slot) => [slot.index, slot]));
    const missing = [...wanted].filter((index) => !known.has(index)).slice(0, MOST_LOOKUPS);
    const found = await Promise.all(missing.map((first) => this.#slots({ first, limit: 1 })));
    this.#ends = [...known.values(), ...found.flat()].filter((slot) => wanted.has(slot.index));
    return [...slots, ...this.#ends];
  }

  /** Every slot that starts on a date, on this page or not. @param {string} date @returns {Promise<Window>} */
  async wholeDay(date) {
    const tomorrow = addDays(date, 1);
    const [first, [next]] = await Promise.all([
      this.#firstFrom(date),
      this.#slots({ from: tomorrow, limit: 1 }),
    ]);
    return { first, last: (next?.index ?? this.#pool.slot_count) - 1 };
  }

  /** @param {Slot[]} slots */
  show(slots) {
    const [first, last] = [slots[0], slots[slots.length - 1]];
    this.last = last.index;
    this.#earlier.disabled = first.index === 0;
    this.#later.disabled = last.index === this.#pool.slot_count - 1;
    this.#controls.hidden = this.#earlier.disabled && this.#later.disabled;
    const days = first.start && [...new Set([dayOf(first.start), dayOf(last.start)])].join(" to ");
    this.#title.textContent = days
      ? `${days} ${dateOf(last.start).slice(0, 4)}`
      : `Slots ${number(first.index)} to ${number(last.index)}`;
  }

  /** @param {() => Promise<number>} findSlot */
  #move(findSlot) {
    return this.#notice.guard(async () => {
      this.first = await this.#pageStart(await findSlot());
      this.#notice.clear();
      await this.#changed();
    });
  }

  /** @param {number} index @returns {Promise<number>} */
  async #pageStart(index) {
    if (!this.#pool.timed) return index - (index % STRETCH);
    const [slot] = await this.#slots({ first: index, limit: 1 });
    const weekStart = await this.#firstFrom(mondayOf(slot.start));
    return index - ((index - weekStart) % MOST_IN_A_WEEK);
  }

  /** @param {string} from @returns {Promise<number>} The first slot from then on, or else the last of all. */
  async #firstFrom(from) {
    const [slot] = await this.#slots({ from, limit: 1 });
    return slot?.index ?? this.#pool.slot_count - 1;
  }

  /** @param {Record<string, string | number>} query @returns {Promise<Slot[]>} */
  async #slots(query) {
    /** @type {List<Slot>} */
    const page = await get(`${poolPath(this.#pool.id)}/slots`, query);
    noteClockChanges(page.items);
    return page.items;
  }
}
