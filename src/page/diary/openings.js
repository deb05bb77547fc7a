// Offers the real openings: a month's days that have one, and then one day's starts.

/** @import { Query } from "../api/client.js" */
/** @import { Opening, Pool } from "../types.js" */
import { getAll, poolPath } from "../api/client.js";
import { useArrowKeys } from "../ui/arrow-keys.js";
import { arrows, muted } from "../ui/controls.js";
import { button, fill, h } from "../ui/dom.js";
import { causeOf } from "../ui/notice.js";
import { addDays, dateOf, datesFrom, instantOf, monthOf, weekdayOf } from "../ui/time.js";
import { WEEKDAYS, dayOf, monthName, noteClockChanges, timeOf } from "../ui/words.js";

/** Two days of one-minute slots. */
const MOST_STARTS = 3000;

export class OpeningPicker {
  #title = h("h3");
  #days = h("div", { class: "month", role: "group", "aria-label": "Days" });
  #times = h("div", { class: "times", role: "group", "aria-label": "Times" });
  #pool;
  #queries;
  #date;
  #start;
  /** @type {Promise<Opening[]>} */
  #listed = Promise.resolve([]);

  /**
   * @param {Pool} pool
   * @param {string} date
   * @param {string | undefined} start Chosen at first, if it is an opening.
   * @param {() => Query[]} queries A start is offered if each of them lists it.
   */
  constructor(pool, date, start, queries) {
    this.#pool = pool;
    this.#date = date;
    this.#start = start;
    this.#queries = queries;
    /** @param {string} sign @param {string} label @param {number} months */
    const step = (sign, label, months) =>
      button(sign, () => this.#turnTo(monthOf(this.#date, months)), { class: "quiet", "aria-label": label });
    const head = h(
      "div",
      { class: "pager" },
      this.#title,
      arrows(step("←", "Previous month", -1), step("→", "Next month", 1)),
    );
    this.element = h("div", { class: "picker" }, h("div", {}, head, this.#days), this.#times);
    useArrowKeys(this.#days, "button:enabled");
    useArrowKeys(this.#times, "button");
  }

  /** Waits for the latest list, so that a quick Enter books what the fields say. @returns {Promise<Opening>} */
  async chosen() {
    const opening = (await this.#listed).find(
      ({ start }) => instantOf(start) === instantOf(this.#start ?? null),
    );
    if (!opening) throw new Error("Choose one of the times offered.");
    return opening;
  }

  refresh() {
    const [date, first] = [this.#date, monthOf(this.#date)];
    const month = this.#list({ from: first, to: monthOf(first, 1), per_day: 1 }, this.#queries()[0]);
    // A visit may end after midnight.
    const days = Promise.all(
      this.#queries().map((query) => this.#list({ from: date, to: addDays(date, 1) }, query)),
    );
    const listed = (this.#listed = days.then(([own, ...others]) =>
      own.filter(
        ({ start }) =>
          dateOf(start) === date && others.every((list) => list.some((other) => other.start === start)),
      ),
    ));
    Promise.all([month, listed]).then(
      ([firsts, starts]) => listed === this.#listed && this.#show(firsts, starts),
      (error) => listed === this.#listed && fill(this.#times, muted(causeOf(error))),
    );
  }

  /** @param {Query} period @param {Query} query @returns {Promise<Opening[]>} */
  #list(period, query) {
    return getAll(`${poolPath(this.#pool.id)}/openings`, { ...period, ...query }, MOST_STARTS);
  }

  /** @param {string} date */
  #turnTo(date) {
    this.#date = date;
    this.refresh();
  }

  /** @param {Opening[]} firsts @param {Opening[]} starts */
  #show(firsts, starts) {
    const [first, open] = [monthOf(this.#date), new Set(firsts.map(({ start }) => dateOf(start)))];
    const days = datesFrom(first, addDays(monthOf(first, 1), -1)).map((date) =>
      button(String(Number(date.slice(8))), () => this.#turnTo(date), {
        "aria-label": dayOf(date),
        "aria-pressed": String(date === this.#date),
        "data-key": date,
        disabled: !open.has(date),
      }),
    );
    days[0].style.gridColumn = String(weekdayOf(first) + 1);
    this.#title.textContent = monthName(first);
    fill(this.#days, ...WEEKDAYS.map((name) => h("small", { "aria-hidden": "true" }, name)), ...days);

    noteClockChanges(starts);
    const times = starts.map(({ start, resources }) => {
      const choose = () => {
        this.#start = start;
        this.#show(firsts, starts);
      };
      return button(timeOf(start), choose, {
        "aria-pressed": String(instantOf(start) === instantOf(this.#start ?? null)),
        "data-key": start,
        title: resources.join(", ") || null,
      });
    });
    fill(
      this.#times,
      h("h3", {}, dayOf(this.#date)),
      ...times,
      !times.length && muted("Nothing is free on this day. Choose another, or let the diary choose."),
    );
    for (const group of [this.#days, this.#times]) {
      const stop =
        group.querySelector('[aria-pressed="true"]:enabled') ?? group.querySelector("button:enabled");
      group.querySelectorAll("button").forEach((control) => (control.tabIndex = control === stop ? 0 : -1));
      if (stop instanceof HTMLElement && !group.contains(document.activeElement))
        group.scrollTop = stop.offsetTop - group.clientHeight / 2;
    }
  }
}
