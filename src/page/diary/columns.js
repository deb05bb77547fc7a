// Sorts a day into columns: one for each practitioner or room, and one for each of a few unnamed places.

/** @import { SlotDirectory } from "../pool/slot-directory.js" */
/** @import { Request, Slot } from "../types.js" */
/** @import { Day } from "./read-day.js" */
import { namesOf } from "../pool/slot-directory.js";
import { MINUTE_MS, clockOf, instantOf, overlap } from "../ui/time.js";

/** With more unnamed places than this, they are counted instead. */
const MOST_UNNAMED_COLUMNS = 4;
/** On a finer grid, free time is offered in steps of this. */
export const STEP_MINUTES = 15;

/**
 * @typedef {object} Entry
 * @property {"visit" | "hold" | "ring" | "free" | "notice" | "absent" | "past"} kind
 *   "ring" is a visit on a place that is out of use. "notice" is free, but within the notice.
 * @property {string} start
 * @property {string} end
 * @property {Request} [request]
 */
/** @typedef {{ title: string, resource: string | null, entries: Entry[] }} Column */

/** @param {{ start: string | null, end: string | null } | null} period */
export const timesOf = (period) => ({ start: period?.start ?? "", end: period?.end ?? "" });

/** @param {string} time @returns {boolean} */
export const startsStep = (time) => Number(clockOf(time).slice(3)) % STEP_MINUTES === 0;

/** @param {Slot} slot @returns {number} */
export const unnamedPlaces = (slot) => slot.capacity - namesOf(slot).length;

/** @param {Day} day @returns {boolean} */
export const countsUnnamed = ({ slots }) =>
  slots.some(
    (slot) =>
      Math.max(unnamedPlaces(slot), slot.held - (slot.resources?.filter(Boolean).length ?? 0)) >
      MOST_UNNAMED_COLUMNS,
  );

/** @param {Day} day @returns {Entry[]} */
export function visitsOf({ visits, blocks, slots }) {
  const blocked = new Set(blocks.flatMap((block) => block.still_assigned));
  const changed = slots.filter((slot) => slot.withdrawn_seats.length);
  return visits.map((request) => {
    const [place, times] = [request.slot, timesOf(request.slot)];
    // Only the first seat of a visit on unnamed places is known.
    /** @param {Slot} slot */
    const isWithdrawn = (slot) =>
      slot.index === place?.index
        ? slot.withdrawn_seats.includes(place.seat)
        : overlap(slot, times) &&
          (place?.resource
            ? slot.withdrawn_seats.some((seat) => slot.resources?.[seat] === place.resource)
            : slot.capacity === 0);
    const kind =
      blocked.has(request.id) || changed.some(isWithdrawn)
        ? "ring"
        : request.status === "pending"
          ? "hold"
          : "visit";
    return { kind, ...times, request };
  });
}

/** @param {Day} day @param {SlotDirectory} directory @param {Slot} slot @param {string | null} resource @returns {Entry["kind"]} For a place that nobody has. */
export function emptyKind({ blocks }, directory, slot, resource) {
  const isAway =
    slot.blocked > 0 &&
    blocks.some(
      (block) =>
        [null, resource].includes(block.resource) && overlap(timesOf(directory.periodOfBlock(block)), slot),
    );
  if (isAway) return "absent";
  return !slot.past ? "free" : instantOf(slot.start) > Date.now() ? "notice" : "past";
}

/** @param {Column} column @param {Entry} entry */
function addEmpty({ entries }, entry) {
  const last = entries.at(-1);
  const isOffer = entry.kind === "free" || entry.kind === "notice";
  const isNew =
    isOffer &&
    last &&
    (startsStep(entry.start) || instantOf(last.end) - instantOf(last.start) >= STEP_MINUTES * MINUTE_MS);
  if (last?.kind === entry.kind && last.end === entry.start && !isNew) last.end = entry.end;
  else entries.push(entry);
}

/** @param {Day} day @param {SlotDirectory} directory @returns {Column[]} */
export function columnsOf(day, directory) {
  const names = new Set([
    ...day.slots.flatMap(namesOf),
    ...day.visits.flatMap(({ slot }) => slot?.resource ?? []),
  ]);
  /** @type {Column[]} */
  const columns = [...names].map((name) => ({ title: name, resource: name, entries: [] }));
  const isCounted = countsUnnamed(day);
  const unnamed = () => columns.filter(({ resource }) => resource === null);
  const addUnnamed = () =>
    columns[columns.push({ title: `Place ${unnamed().length + 1}`, resource: null, entries: [] }) - 1];
  while (!isCounted && day.slots.some((slot) => unnamedPlaces(slot) > unnamed().length)) addUnnamed();
  /** @param {Column} column @param {{ start: string | null, end: string | null }} period */
  const isEmpty = ({ entries }, period) => !entries.some((entry) => entry.request && overlap(entry, period));

  for (const entry of visitsOf(day)) {
    const resource = entry.request?.slot?.resource ?? null;
    // A visit without a named place may change seats midway, so it takes the first column with room.
    const column = columns.find(
      (other) => other.resource === resource && (resource !== null || isEmpty(other, entry)),
    );
    if (column || !isCounted) (column ?? addUnnamed()).entries.push(entry);
  }
  for (const slot of day.slots) {
    const [working, spare] = [namesOf(slot), unnamed().filter((column) => isEmpty(column, slot))];
    const named = columns.filter(
      (column) => column.resource !== null && working.includes(column.resource) && isEmpty(column, slot),
    );
    for (const column of [
      ...named,
      ...spare.slice(0, Math.max(0, unnamedPlaces(slot) - unnamed().length + spare.length)),
    ])
      addEmpty(column, { kind: emptyKind(day, directory, slot, column.resource), ...timesOf(slot) });
  }
  for (const { entries } of columns) entries.sort((a, b) => instantOf(a.start) - instantOf(b.start));
  return columns;
}
