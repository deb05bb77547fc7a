// Draws a day: times down the side, a column for each doctor, and a line at the present time.

/** @import { Slot } from "../types.js" */
/** @import { Column, Entry } from "./columns.js" */
import { useArrowKeys } from "../ui/arrow-keys.js";
import { fill, h } from "../ui/dom.js";
import { MINUTE_MS, clockOf, instantOf, minutesOf } from "../ui/time.js";
import { requestName, timeOf } from "../ui/words.js";

/** The height of the day's shortest slot, and the most that any row takes. */
const [SLOT_REM, MOST_ROW_REM] = [2.1, 8];
const BREAK_REM = 1.1;
const TAGS = { hold: "Held", ring: "Ring" };

/** The rows of a day. A new one starts wherever a slot starts or ends. */
class Rows {
  /** @param {Slot[]} slots */
  constructor(slots) {
    this.slots = slots;
    this.lines = [...new Set(slots.flatMap(({ start, end }) => [instantOf(start), instantOf(end)]))].sort(
      (a, b) => a - b,
    );
  }

  /** @param {number} instant @returns {number} The row that it lies in, from 0. */
  at(instant) {
    return this.lines.findLastIndex((line) => line <= instant);
  }

  /** @returns {string} As CSS. A row is as high as it is long, except that a break is drawn short. */
  heights() {
    const shortest = Math.min(...this.slots.map(minutesOf));
    const periods = this.slots.map(({ start, end }) => [instantOf(start), instantOf(end)]);
    const heights = this.lines.slice(1).map((to, row) => {
      const from = this.lines[row];
      const open = periods.some(([start, end]) => start <= from && to <= end);
      return open ? Math.min((SLOT_REM * (to - from)) / MINUTE_MS / shortest, MOST_ROW_REM) : BREAK_REM;
    });
    return heights.map((height) => `minmax(${height}rem, auto)`).join(" ");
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
  #rows = new Rows([]);
  #shown = "";
  #open;

  /** @param {(entry: Entry, column: Column) => void} open Called for a visit or a free place. */
  constructor(open) {
    this.#open = open;
    useArrowKeys(this.element, "button");
  }

  /** @param {Slot[]} slots @param {Column[]} columns */
  show(slots, columns) {
    // Drawing an unchanged day again could swallow a click.
    const state = JSON.stringify(columns);
    if (state !== this.#shown) this.#draw(slots, columns);
    this.#shown = state;
    this.#showNow();
  }

  /** @param {Slot[]} slots @param {Column[]} columns */
  #draw(slots, columns) {
    this.#rows = new Rows(slots);
    const clocks = slots.map(({ start }) =>
      this.#rows.place(h("span", {}, clockOf(start)), { start, end: start }),
    );
    const drawn = [
      h("div", { class: "clocks", "aria-hidden": "true" }, ...clocks),
      ...columns.map((column) => this.#column(column)),
    ];
    drawn.forEach((element, index) => (element.style.gridColumn = String(index + 1)));
    this.element.style.setProperty("--columns", String(columns.length));
    this.element.style.gridTemplateRows = `auto ${this.#rows.heights()}`;
    fill(this.element, ...drawn, this.#now);

    const first = this.element.querySelector("button");
    if (first && !this.element.querySelector('button[tabindex="0"]')) first.tabIndex = 0;
    // With no button to take the focus, the sheet takes it, so that the keyboard can scroll it.
    this.element.tabIndex = first ? -1 : 0;
  }

  /** @param {Column} column @returns {HTMLElement} */
  #column(column) {
    const entries = column.entries.map((entry) => this.#rows.place(this.#entry(entry, column), entry));
    return h("div", { class: "column" }, h("h3", {}, column.title), ...entries);
  }

  /** @param {Entry} entry @param {Column} column @returns {HTMLElement} */
  #entry(entry, column) {
    const { kind, start, end, request } = entry;
    const [attributes, times] = [{ class: "entry", "data-kind": kind }, `${timeOf(start)}–${timeOf(end)}`];
    if (kind === "closed") return h("div", attributes);
    if (kind === "absent") return h("div", attributes, h("strong", {}, "Absent"), " ", h("small", {}, times));

    const tag = (kind === "hold" || kind === "ring") && h("em", {}, TAGS[kind]);
    const text = request
      ? [h("strong", {}, requestName(request)), " ", tag, " ", h("small", {}, times)]
      : [h("span", {}, "Free"), " ", h("small", {}, timeOf(start))];
    // The key names the place, so the focus stays there when it is booked or cancelled.
    const element = h(
      "button",
      { ...attributes, type: "button", tabindex: -1, "data-key": `${column.title} ${start}` },
      ...text,
    );
    element.setAttribute("aria-label", `${element.textContent?.replace(/ +/g, " ")}, ${column.title}`);
    element.addEventListener("click", () => this.#open(entry, column));
    return element;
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
