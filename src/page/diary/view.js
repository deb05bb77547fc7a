// A day's diary, with a receptionist's tasks around it.

/** @import { Pool, ViewContext } from "../types.js" */
/** @import { Entry } from "./columns.js" */
/** @import { Day } from "./read-day.js" */
/** @import { Workspace } from "./workspace.js" */
import { Heading, poolAddress } from "../pool/heading.js";
import { SlotDirectory } from "../pool/slot-directory.js";
import { Watcher } from "../pool/watcher.js";
import { arrows, inline, muted } from "../ui/controls.js";
import { Dialog } from "../ui/dialog.js";
import { button, fill, fillIfChanged, h } from "../ui/dom.js";
import { Notice } from "../ui/notice.js";
import { addDays, dateOf, instantOf, isDate, minutesOf, todayIn } from "../ui/time.js";
import { count, dayOf, joined, lengthName, longDayOf, number } from "../ui/words.js";
import { showAbsence } from "./absence.js";
import { showBooking } from "./booking.js";
import { columnsOf, countsUnnamed, timesOf } from "./columns.js";
import { countTable } from "./counts.js";
import { workLists } from "./lists.js";
import { readDay } from "./read-day.js";
import { searchForm } from "./search.js";
import { Sheet } from "./sheet.js";
import { StaffFilter } from "./staff-filter.js";
import { showVisit } from "./visit.js";

const MOST_COLUMNS = 40;

/** @param {Pool} pool @param {Day} day @param {number} columns @returns {string} */
function summaryOf(pool, { slots, visits, cutShort }, columns) {
  const minutes = slots.reduce((sum, slot) => sum + slot.free * minutesOf(slot), 0);
  const isShortNotice = slots.some((slot) => slot.past && instantOf(slot.start) > Date.now());
  return joined(
    count(visits.length, "visit"),
    (minutes > 0 || !isShortNotice) && `${number(minutes / 60)} hours free`,
    isShortNotice && `within the notice of ${lengthName(pool.notice_minutes ?? 0)}, only staff can book`,
    columns > MOST_COLUMNS && `only the first ${MOST_COLUMNS} columns are shown`,
    cutShort && "too many requests to show them all",
  );
}

/** @implements {Workspace} */
class Diary {
  #title = h("h2", { "aria-live": "polite" });
  #summary = h("small");
  #dateInput = h("input", { type: "date", "aria-label": "Go to date" });
  #closed = h("div", { class: "closed" });
  #counts = h("div");
  #outcome = new Notice();
  #sheet = new Sheet((entry, { resource }) => this.#open(entry, resource));
  #lists;
  #staff;
  #heading;
  /** The date and the number of places for which the practitioners were last read. */
  #surveyed = "";

  /** @param {Pool} pool @param {SlotDirectory} directory @param {ViewContext} context @param {string} date */
  constructor(pool, directory, context, date) {
    this.pool = pool;
    this.directory = directory;
    this.date = date;
    this.watcher = new Watcher(pool, context, () => this.#read());
    this.#heading = new Heading(pool, context.caller, "day");
    this.#lists = workLists(this);
    this.#staff = new StaffFilter(pool, () => this.watcher.refresh());
    this.#outcome.element.classList.add("outcome-bar");
    this.#dateInput.addEventListener("change", () => this.#turnTo(this.#dateInput.value));

    const columns = h(
      "div",
      { class: "columns diary" },
      h("div", { class: "side" }, searchForm(this), ...this.#lists.elements),
      this.#dayCard(),
    );
    /** @type {Dialog} */
    this.dialog = new Dialog(columns);
    this.element = h(
      "div",
      {},
      this.#heading.element,
      this.watcher.trouble.element,
      columns,
      this.#outcome.element,
      this.dialog.element,
    );
    // The outcome lies over the diary, so it goes as soon as the user carries on.
    this.element.addEventListener("click", () => this.#outcome.clear(), { capture: true });
  }

  /** @param {() => Promise<unknown>} action */
  attempt(action) {
    this.#outcome.guard(action);
  }

  /** @param {string} headline @param {string} [more] @param {string | null} [time] */
  finish(headline, more, time) {
    this.dialog.close();
    this.#outcome.show("good", headline, more);
    this.#turnTo(time ? dateOf(time) : this.date);
  }

  /** @param {Entry} entry @param {string | null} resource */
  #open({ kind, request, start }, resource) {
    if (request) this.attempt(() => showVisit(this, request, kind === "ring"));
    else showBooking(this, { start, resource, isShortNotice: kind === "notice" });
  }

  /** @returns {HTMLElement} */
  #dayCard() {
    /** @param {string} sign @param {string} label @param {number} days */
    const step = (sign, label, days) =>
      button(sign, () => this.#turnTo(addDays(this.date, days)), { "aria-label": label });
    const turning = inline(
      button("Today", () => this.#turnTo(todayIn(this.pool.time_zone))),
      this.#dateInput,
      arrows(step("←", "Previous day", -1), step("→", "Next day", 1)),
    );
    const tasks = inline(
      button("New booking", () => showBooking(this), { class: "primary" }),
      button("New absence", () => showAbsence(this)),
      button("Print", () => print()),
    );
    const head = h("div", { class: "pager" }, h("div", {}, this.#title, this.#summary), turning, tasks);
    return h(
      "section",
      { class: "card", "aria-label": "Day" },
      head,
      this.#staff.element,
      this.#sheet.element,
      this.#counts,
      this.#closed,
    );
  }

  /** The view stays, so the focus and the last outcome do too. @param {string} date */
  #turnTo(date) {
    if (!isDate(date) || !this.element.isConnected) return;
    if (date !== this.date) history.pushState(null, "", poolAddress(this.pool, "day", date));
    this.date = date;
    this.watcher.refresh();
  }

  async #read() {
    const { pool, directory, date } = this;
    if (this.#surveyed !== `${date} ${pool.places}`) await directory.survey(date);
    this.#surveyed = `${date} ${pool.places}`;
    const day = await readDay(pool, directory, date);
    const [all, isCounted] = [columnsOf(day, directory), countsUnnamed(day)];
    const isOpen = all.length > 0 || isCounted;
    const nearest = isOpen ? date : await directory.nearestOpenDate(date);
    if (date !== this.date) return;

    this.#heading.show(date);
    if (this.#title.textContent !== longDayOf(date)) this.#title.textContent = longDayOf(date);
    const columns = this.#staff.narrow(all);
    this.#summary.textContent = summaryOf(pool, day, columns.length);
    // Setting it would undo a date that is half typed.
    if (document.activeElement !== this.#dateInput) this.#dateInput.value = date;
    this.#sheet.show(day.slots.map(timesOf), columns.slice(0, MOST_COLUMNS));
    fillIfChanged(
      this.#counts,
      isCounted && [day.visits, day.slots],
      ...(isCounted ? [countTable(day, directory, (entry) => this.#open(entry, null))] : []),
    );
    this.#counts.hidden = !isCounted;
    this.#sheet.element.hidden = !columns.length;
    this.#closed.hidden = isOpen;
    const onward =
      nearest !== date &&
      button(`Go to ${dayOf(nearest)}`, () => this.#turnTo(nearest), { "data-key": "open day" });
    fill(this.#closed, muted("The diary has no places on this day."), onward);
    this.#lists.show(day);
  }
}

/**
 * @param {Pool} pool
 * @param {ViewContext} context
 * @param {string} [date] Today if absent, or else the nearest day with slots.
 * @returns {Promise<HTMLElement>}
 */
export async function diaryView(pool, context, date) {
  const directory = new SlotDirectory(pool);
  const diary = new Diary(
    pool,
    directory,
    context,
    date ?? (await directory.nearestOpenDate(todayIn(pool.time_zone))),
  );
  await diary.watcher.start();
  return diary.element;
}
