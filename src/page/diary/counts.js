// Draws a day of many unnamed places: for each time, how many are free and who comes.

/** @import { SlotDirectory } from "../pool/slot-directory.js" */
/** @import { Slot } from "../types.js" */
/** @import { Entry } from "./columns.js" */
/** @import { Day } from "./read-day.js" */
import { useArrowKeys } from "../ui/arrow-keys.js";
import { action } from "../ui/controls.js";
import { h } from "../ui/dom.js";
import { instantOf, minutesOf, overlap } from "../ui/time.js";
import { number, timeOf } from "../ui/words.js";
import { STEP_MINUTES, emptyKind, startsStep, timesOf, unnamedPlaces, visitsOf } from "./columns.js";
import { entryElement } from "./entry.js";

/** @param {Slot[]} slots @returns {Slot[][]} A row each, or for each step of a finer grid. */
function rowsOf(slots) {
  /** @type {Slot[][]} */
  const rows = [];
  for (const slot of slots) {
    const row = rows.at(-1);
    const joins =
      row &&
      minutesOf(slot) < STEP_MINUTES &&
      !startsStep(slot.start ?? "") &&
      row[row.length - 1].end === slot.start;
    if (joins) row.push(slot);
    else rows.push([slot]);
  }
  return rows;
}

/** @param {Day} day @param {SlotDirectory} directory @param {(entry: Entry) => void} open @returns {HTMLElement} */
export function countTable(day, directory, open) {
  const visits = visitsOf(day).filter(({ request }) => request?.slot?.resource === null);
  const all = rowsOf(day.slots.filter((slot) => unnamedPlaces(slot) > 0 || slot.held > 0));
  const rows = all.map((slots, index) => {
    const [{ start }, next] = [timesOf(slots[0]), all[index + 1]?.[0].start];
    const starting = visits.filter(
      (visit) =>
        (index === 0 || instantOf(visit.start) >= instantOf(start)) &&
        (!next || instantOf(visit.start) < instantOf(next)),
    );
    const free = Math.max(
      0,
      Math.min(
        ...slots.map((slot) => unnamedPlaces(slot) - visits.filter((visit) => overlap(visit, slot)).length),
      ),
    );
    const kind = emptyKind(day, directory, slots[0], null);
    const offer = `${number(free)} of ${number(unnamedPlaces(slots[0]))} free`;
    const standing =
      kind === "absent"
        ? "Absent"
        : kind === "past"
          ? "Past"
          : free
            ? action(offer, `at ${timeOf(start)}`, () => open({ kind, ...timesOf(slots[0]) }))
            : "Full";
    const entries = starting.map((entry) =>
      entryElement(entry, `request ${entry.request?.seq}`, () => open(entry)),
    );
    return h(
      "tr",
      {},
      h("th", { scope: "row" }, timeOf(start)),
      h("td", {}, standing),
      h("td", {}, h("div", {}, ...entries)),
    );
  });
  const head = h(
    "tr",
    {},
    ...["Time", "Places", "Visits that start then"].map((title) => h("th", { scope: "col" }, title)),
  );
  const table = h("table", { class: "counts" }, h("thead", {}, head), h("tbody", {}, ...rows));
  table.querySelectorAll("button").forEach((control, index) => (control.tabIndex = index ? -1 : 0));
  useArrowKeys(table, "button");
  return table;
}
