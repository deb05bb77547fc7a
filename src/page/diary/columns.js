// Sorts a day into columns: one for each doctor or room, and one for each place without a name.

/** @import { SlotDirectory } from "../pool/slot-directory.js" */
/** @import { Request, Slot } from "../types.js" */
/** @import { Day } from "./read-day.js" */
import { instantOf } from "../ui/time.js";

export const MOST_COLUMNS = 40;

/**
 * @typedef {object} Entry
 * @property {"visit" | "hold" | "ring" | "free" | "absent" | "closed"} kind "ring" is a visit during an absence.
 * @property {string} start
 * @property {string} end
 * @property {Request} [request]
 */
/** @typedef {{ title: string, resource: string | null, entries: Entry[] }} Column */

/** @param {{ start: string | null, end: string | null } | null} period */
const timesOf = (period) => ({ start: period?.start ?? "", end: period?.end ?? "" });

/** @param {Entry[]} entries @param {{ start: string | null, end: string | null }} period @returns {boolean} */
const overlaps = (entries, { start, end }) =>
  entries.some((entry) => instantOf(entry.start) < instantOf(end) && instantOf(start) < instantOf(entry.end));

/** @param {Slot} slot @returns {number} */
const unnamedPlaces = (slot) => slot.resources?.filter((name) => name === null).length ?? slot.capacity;

/** @param {Slot[]} slots @returns {Column[]} */
function emptyColumns(slots) {
  const names = [...new Set(slots.flatMap((slot) => slot.resources ?? []))].filter((name) => name !== null);
  const unnamed = Math.min(Math.max(0, ...slots.map(unnamedPlaces)), MOST_COLUMNS);
  return [
    ...names.map((name) => ({ title: name, resource: name, entries: [] })),
    ...Array.from({ length: unnamed }, (_, index) => ({
      title: `Place ${index + 1}`,
      resource: null,
      entries: [],
    })),
  ].slice(0, MOST_COLUMNS);
}

/** @param {Column[]} columns @param {Day} day */
function addVisits(columns, { visits, blocks }) {
  const stranded = new Set(blocks.flatMap((block) => block.still_assigned));
  for (const request of visits) {
    const times = timesOf(request.slot);
    const kind = stranded.has(request.id) ? "ring" : request.status === "pending" ? "hold" : "visit";
    // A visit without a named place may change seats midway, so it takes the first column with room.
    const column = columns.find(
      ({ resource, entries }) => resource === request.slot?.resource && !overlaps(entries, times),
    );
    column?.entries.push({ kind, ...times, request });
  }
}

/** Adds the slot's places that no visit has. @param {Column[]} columns @param {Slot} slot @param {(resource: string | null) => boolean} isAway */
function addEmptyPlaces(columns, slot, isAway) {
  const empty = columns.filter(({ entries }) => !overlaps(entries, slot));
  const named = empty.filter(({ resource }) => resource !== null && slot.resources?.includes(resource));
  const unnamed = columns.filter(({ resource }) => resource === null);
  const emptyUnnamed = unnamed.filter((column) => empty.includes(column));
  const spare = emptyUnnamed.slice(
    0,
    Math.max(0, unnamedPlaces(slot) - (unnamed.length - emptyUnnamed.length)),
  );
  const freeUnnamed = spare.slice(0, slot.free - slot.free_resources.length);

  for (const column of [...named, ...spare]) {
    const { resource, entries } = column;
    const free = resource === null ? freeUnnamed.includes(column) : slot.free_resources.includes(resource);
    const away = slot.blocked > 0 && (!slot.past || isAway(resource));
    const [kind, times] = [free ? "free" : away ? "absent" : "closed", timesOf(slot)];
    const last = entries.at(-1);
    if (kind === "absent" && last?.kind === kind && last.end === times.start) last.end = times.end;
    else entries.push({ kind: /** @type {Entry["kind"]} */ (kind), ...times });
  }
}

/** @param {Day} day @param {SlotDirectory} directory @returns {Column[]} */
export function columnsOf(day, directory) {
  const columns = emptyColumns(day.slots);
  addVisits(columns, day);
  for (const slot of day.slots) {
    const covering = slot.blocked
      ? day.blocks.filter(({ window }) => directory.covers(window, slot.index))
      : [];
    addEmptyPlaces(columns, slot, (name) =>
      covering.some(({ resource }) => resource === null || resource === name),
    );
  }
  for (const { entries } of columns) entries.sort((a, b) => instantOf(a.start) - instantOf(b.start));
  return columns;
}
