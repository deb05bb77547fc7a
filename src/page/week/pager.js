// Chooses which slots are on screen: one week of a timed pool, or one stretch of any other.
// Only those are ever fetched, so a pool's size does not matter.

/** @import { SlotDirectory } from "../pool/slot-directory.js" */
/** @import { Pool, Slot } from "../types.js" */
import { arrows } from "../ui/controls.js";
import { button, form, h } from "../ui/dom.js";
import { Notice } from "../ui/notice.js";
import { dateOf, instantOf, mondayOf } from "../ui/time.js";
import { dayOf, number } from "../ui/words.js";

const STRETCH = 96;
/** A week with more slots than this takes several pages. */
const MOST_IN_A_WEEK = 700;
/** Enough for a week of one-minute slots. */
const MOST_PAGES = 15;

/**
 * Where a page begins. A week's first is named by its Monday, so that it gains slots added before the others.
 * @typedef {{ first: number } | { from: string }} Start
 */

export class Pager {
  /** @type {Start} */
  #start = { first: 0 };
  #pool;
  #directory;
  #changed;
  /** @type {Slot[]} */
  #shown = [];
  /** @type {Start} */
  #next = this.#start;
  #title = h("h2");
  #notice = new Notice();
  #earlier = button("←", () => this.#turn(() => this.#pageBefore()), { "aria-label": "Earlier slots" });
  #later = button("→", () => this.#turn(async () => this.#next), { "aria-label": "Later slots" });
  #controls;

  /** @param {Pool} pool @param {SlotDirectory} directory @param {() => Promise<void>} changed */
  constructor(pool, directory, changed) {
    this.#pool = pool;
    this.#directory = directory;
    this.#changed = changed;
    const target = pool.timed
      ? h("input", { type: "date", required: true, "aria-label": "Go to date" })
      : h("input", {
          type: "number",
          required: true,
          min: 0,
          placeholder: "Slot",
          "aria-label": "Go to slot",
        });
    const jump = () =>
      pool.timed
        ? this.#turn(() => this.#pageOfDate(target.value))
        : this.reveal(Math.min(target.valueAsNumber, pool.slot_count - 1));
    this.#controls = form(
      { class: "inline" },
      jump,
      target,
      h("button", {}, "Go"),
      arrows(this.#earlier, this.#later),
    );
    this.element = h(
      "div",
      {},
      h("div", { class: "pager" }, this.#title, this.#controls),
      this.#notice.element,
    );
  }

  /** Sets the first page of a timed pool. @param {string} date */
  async openAt(date) {
    this.#start = await this.#pageOfDate(date);
  }

  /** Turns to the page that has a slot. @param {number} index */
  reveal(index) {
    return this.#turn(async () => {
      const [{ start }] = await this.#directory.list({ first: index, limit: 1 });
      return start ? this.#pageInWeek(start, instantOf(start)) : { first: index - (index % STRETCH) };
    });
  }

  /** Reads the page, and shows its title. @returns {Promise<Slot[]>} */
  async load() {
    const [{ slots, next }, [earliest]] = await Promise.all([
      this.#page(this.#start),
      this.#directory.list({ limit: 1 }),
    ]);
    if (!slots.length) throw new Error("This pool has no hours left here.");
    const [first, last] = [slots[0], slots[slots.length - 1]];
    this.#shown = slots;
    const nextWeek = next?.start && mondayOf(next.start) !== mondayOf(first.start);
    if (next) this.#next = nextWeek ? { from: mondayOf(next.start) } : { first: next.index };
    this.#earlier.disabled = first.index === earliest.index;
    this.#later.disabled = !next;
    this.#controls.hidden = this.#earlier.disabled && this.#later.disabled;
    const days = first.start && [...new Set([dayOf(first.start), dayOf(last.start)])].join(" to ");
    this.#title.textContent = days
      ? `${days} ${dateOf(last.start).slice(0, 4)}`
      : `Slots ${number(first.index)} to ${number(last.index)}`;
    return slots;
  }

  /** @param {number} index @returns {boolean} */
  shows(index) {
    return this.#shown.some((slot) => slot.index === index);
  }

  /** @param {() => Promise<Start>} findStart */
  #turn(findStart) {
    return this.#notice.guard(async () => {
      this.#start = await findStart();
      this.#notice.clear();
      await this.#changed();
    });
  }

  /** @param {Start} start @returns {Promise<{ slots: Slot[], next?: Slot }>} */
  async #page(start) {
    const size = this.#pool.timed ? MOST_IN_A_WEEK : STRETCH;
    const found = await this.#directory.list({ ...start, limit: size + 1 });
    const slots = found
      .slice(0, size)
      .filter((slot) => !slot.start || mondayOf(slot.start) === mondayOf(found[0].start));
    return { slots, next: found[slots.length] };
  }

  /** @returns {Promise<Start>} */
  async #pageBefore() {
    const [{ index, start }] = this.#shown;
    if (!start) return { first: Math.max(index - STRETCH, 0) };
    const date = "from" in this.#start ? await this.#directory.lastDateBefore(this.#start.from) : start;
    return this.#pageInWeek(date ?? start, instantOf(start) - 1);
  }

  /** @param {string} date @returns {Promise<Start>} */
  async #pageOfDate(date) {
    const open = await this.#directory.nearestOpenDate(date);
    return this.#pageInWeek(open, instantOf((await this.#directory.firstFrom(open))?.start ?? null));
  }

  /** @param {string} date @param {number} instant @returns {Promise<Start>} The last page of its week to start by then. */
  async #pageInWeek(date, instant) {
    /** @type {Start} */
    let start = { from: mondayOf(date) };
    for (let page = 1; page < MOST_PAGES; page += 1) {
      const { next } = await this.#page(start);
      if (!next || instantOf(next.start) > instant) break;
      start = { first: next.index };
    }
    return start;
  }
}
