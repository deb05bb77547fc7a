// What is known of a pool's slots: their times, which never change, and who works in them.
// Added slots take later indexes whatever their times, so order is never read off an index.

/** @import { Block, List, Named, Pool, Slot, Window } from "../types.js" */
import { MOST_PER_CALL, get, poolPath } from "../api/client.js";
import { addDays, dateOf, daysBetween, instantOf, minutesOf } from "../ui/time.js";
import { noteClockChanges, periodName } from "../ui/words.js";

const MOST_REMEMBERED = 50_000;
const MOST_LOOKUPS = 100;
const MOST_RESOURCES = 500;

/** @param {Slot} slot @returns {string[]} Those who work in it. */
export const namesOf = ({ resources, withdrawn_seats: withdrawn }) =>
  resources?.flatMap((name, seat) => (name === null || withdrawn.includes(seat) ? [] : [name])) ?? [];

export class SlotDirectory {
  /** The length of the first slot of the latest survey. */
  slotMinutes = 30;
  #pool;
  /** @type {Map<number, Named>} */
  #known = new Map();
  /** @type {Set<string>} */
  #resources = new Set();

  /** @param {Pool} pool */
  constructor(pool) {
    this.#pool = pool;
  }

  /** @returns {string[]} The practitioners or rooms of every slot seen so far. */
  get resources() {
    return [...this.#resources];
  }

  /** @param {Record<string, string | number>} query @returns {Promise<Slot[]>} */
  async list(query) {
    /** @type {List<Slot>} */
    const { items } = await get(`${poolPath(this.#pool.id)}/slots`, query);
    this.remember(items);
    return items;
  }

  /** @param {Slot[]} slots */
  remember(slots) {
    noteClockChanges(slots);
    if (this.#known.size > MOST_REMEMBERED) this.#known.clear();
    for (const slot of slots) {
      const { index, label, start, end } = slot;
      this.#known.set(index, { index, label, start, end });
      for (const name of namesOf(slot)) {
        if (this.#resources.size < MOST_RESOURCES) this.#resources.add(name);
      }
    }
  }

  /** Reads ahead, to learn of practitioners who work on other days. @param {string} from */
  async survey(from) {
    const [first] = await this.list({ from, limit: MOST_PER_CALL / 2 });
    if (first) this.slotMinutes = minutesOf(first);
  }

  /** Learns the times of these windows' ends, those listed first before the others. @param {(Window | null)[]} windows */
  async lookUp(windows) {
    const ends = new Set(
      this.#pool.timed ? windows.flatMap((window) => (window ? [window.first, window.last] : [])) : [],
    );
    const missing = [...ends].filter((index) => !this.#known.has(index)).slice(0, MOST_LOOKUPS);
    await Promise.all(missing.map((first) => this.list({ first, limit: 1 })));
  }

  /** @param {Window} window @returns {{ start: string, end: string } | null} Null unless both are known. */
  periodOf({ first, last }) {
    const [start, end] = [this.#known.get(first)?.start, this.#known.get(last)?.end];
    return start && end ? { start, end } : null;
  }

  /** @param {Window} window @returns {string} By its times if they are known, or else by its slots. */
  nameOf(window) {
    const [period, { first, last }] = [this.periodOf(window), window];
    if (period) return periodName(period);
    if (this.#pool.timed) return "hours that have since changed";
    return first === last ? `slot ${first}` : `slots ${first}–${last}`;
  }

  /** @param {Block} block @returns {{ start: string, end: string } | null} */
  periodOfBlock({ from, to, window }) {
    return from && to ? { start: from, end: to } : window && this.periodOf(window);
  }

  /** @param {Block} block @returns {string} */
  nameOfBlock(block) {
    const period = this.periodOfBlock(block);
    return period ? periodName(period) : block.window ? this.nameOf(block.window) : "";
  }

  /** @param {number} a @param {number} b @returns {number} Negative if slot `a` comes first. */
  compare(a, b) {
    const [first, second] = [a, b].map((index) => this.#known.get(index)?.start);
    return first && second ? instantOf(first) - instantOf(second) : a - b;
  }

  /** @param {Window} window @param {number} index @returns {boolean} */
  covers({ first, last }, index) {
    return this.compare(first, index) <= 0 && this.compare(index, last) <= 0;
  }

  /** @param {string} from @returns {Promise<Slot | undefined>} */
  async firstFrom(from) {
    return (await this.list({ from, limit: 1 }))[0];
  }

  /**
   * The API lists slots only forwards, so this bisects.
   * @param {string} date @returns {Promise<string | null>} The latest earlier date on which a slot starts.
   */
  async lastDateBefore(date) {
    const [earliest] = await this.list({ limit: 1 });
    let [low, high] = [dateOf(earliest?.start ?? date), date];
    if (low >= date) return null;
    while (daysBetween(low, high) > 1) {
      const middle = addDays(low, Math.floor(daysBetween(low, high) / 2));
      const found = dateOf((await this.firstFrom(middle))?.start ?? date);
      [low, high] = found < date ? [found, high] : [low, middle];
    }
    return low;
  }

  /** @param {string} date @returns {Promise<string>} The first date from then on with a slot, or else the last of all. */
  async nearestOpenDate(date) {
    const next = await this.firstFrom(date);
    return next ? dateOf(next.start) : ((await this.lastDateBefore(date)) ?? date);
  }
}
