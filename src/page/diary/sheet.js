// Draws a day: times down the side, a column for each practitioner, and a line at the present time.

/** @import { Period } from "../types.js" */
/** @import { Column, Entry } from "./columns.js" */
import { useArrowKeys } from "../ui/arrow-keys.js";
import { fill, h } from "../ui/dom.js";
import { MINUTE_MS, clockOf, instantOf, minutesOf } from "../ui/time.js";
import { STEP_MINUTES } from "./columns.js";
import { entryElement } from "./entry.js";

/** The height of one slot, or of one step on a finer grid, and the most that any row takes. */
const [STEP_REM, MOST_ROW_REM] = [1.6, 8];
const BREAK_REM = 1.1;

/** The rows of a day. A new one starts wherever one of its periods starts or ends. */
class Rows {
  /** @param {Period[]} periods @param {number} stepMinutes */
  constructor(periods, stepMinutes) {
    this.periods = periods;
    this.stepMinutes = stepMinutes;
    this.lines = [...new Set(periods.flatMap(({ start, end }) => [instantOf(start), instantOf(end)]))].sort(
      (a, b) => a - b,
    );
  }

  /** @param {number} instant @returns {number} The row that it lies in, from 0. */
  at(instant) {
    return this.lines.findLastIndex((line) => line <= instant);
  }

  /** @returns {string} As CSS. A row is as high as it is long, except that a break is drawn short. */
  heights() {
    const periods = this.periods.map(({ start, end }) => [instantOf(start), instantOf(end)]);
    const heights = this.lines.slice(1).map((to, row) => {
      const from = this.lines[row];
      const open = periods.some(([start, end]) => start <= from && to <= end);
      return open
        ? Math.min((STEP_REM * (to - from)) / MINUTE_MS / this.stepMinutes, MOST_ROW_REM)
        : BREAK_REM;
    });
    return heights.map((height) => `${height}rem`).join(" ");
  }

  /** @param {HTMLElement} element @param {{ start: string | null, end: string | null }} period @returns {HTMLElement} */
  place(element, { start, end }) {
    // CSS counts from 1, and the first row has the titles.
    const [first, last] = [start, end].map((time) => this.at(instantOf(time)) + 2);
    element.style.gridRow = `${first} / ${Math.max(last, first + 1)}`;
    return element;
  }
}

export class Sheet {
  element = h("div", { class: "sheet", role: "group", "aria-label": "Diary. Arrow keys move, Enter opens." });
  #now = h("div", { class: "now", role: "img", "aria-label": "The present time" });
  #rows = new Rows([], 1);
  #shown = "";
  #open;

  /** @param {(entry: Entry, column: Column) => void} open Called for a visit or a free place. */
  constructor(open) {
    this.#open = open;
    useArrowKeys(this.element, "button");
  }

  /** @param {Period[]} slots @param {Column[]} columns */
  show(slots, columns) {
    // Drawing an unchanged day again could swallow a click.
    const state = JSON.stringify(columns);
    if (state !== this.#shown) this.#draw(slots, columns);
    this.#shown = state;
    this.#showNow();
  }

  /** @param {Period[]} slots @param {Column[]} columns */
  #draw(slots, columns) {
    const step = slots.length ? Math.max(Math.min(...slots.map(minutesOf)), STEP_MINUTES) : STEP_MINUTES;
    this.#rows = new Rows([...slots, ...columns.flatMap(({ entries }) => entries)], step);
    // On a fine grid, only half hours and the starts of sessions are named.
    const named = slots.filter(
      (slot, index) =>
        minutesOf(slot) >= STEP_MINUTES ||
        /[03]0$/.test(clockOf(slot.start)) ||
        slots[index - 1]?.end !== slot.start,
    );
    const clocks = named.map(({ start }) =>
      this.#rows.place(h("span", {}, clockOf(start)), { start, end: start }),
    );
    const drawn = [
      h("div", { class: "clocks", "aria-hidden": "true" }, ...clocks),
      ...columns.map((column) => this.#column(column)),
    ];
    drawn.forEach((element, index) => (element.style.gridColumn = String(index + 1)));
    this.element.style.setProperty("--columns", String(columns.length));
    this.element.style.gridTemplateRows = `max-content ${this.#rows.heights()}`;
    fill(this.element, ...drawn, this.#now);

    const first = this.element.querySelector("button");
    if (first && !this.element.querySelector('button[tabindex="0"]')) first.tabIndex = 0;
    // With no button to take the focus, the sheet takes it, so that the keyboard can scroll it.
    this.element.tabIndex = first ? -1 : 0;
  }

  /** @param {Column} column @returns {HTMLElement} */
  #column(column) {
    const entries = column.entries.map((entry) =>
      this.#rows.place(
        entryElement(entry, column.title, () => this.#open(entry, column)),
        entry,
      ),
    );
    return h("div", { class: "column" }, h("h3", { title: column.title }, column.title), ...entries);
  }

  #showNow() {
    const [now, { lines }] = [Date.now(), this.#rows];
    const row = this.#rows.at(now);
    this.#now.hidden = row < 0 || row === lines.length - 1;
    if (this.#now.hidden) return;
    this.#now.style.gridRow = String(row + 2);
    this.#now.style.setProperty(
      "--elapsed",
      `${(100 * (now - lines[row])) / (lines[row + 1] - lines[row])}%`,
    );
  }
}
