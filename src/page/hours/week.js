// Works out a week's hours from its slots, since the API keeps no schedule.

/** @import { Slot } from "../types.js" */
import { namesOf } from "../pool/slot-directory.js";
import { MINUTE_MS, clockOf, dateOf, instantOf, minutesOf, weekdayOf } from "../ui/time.js";

/**
 * One span of time on some weekdays, for named places or for a number of unnamed ones.
 * @typedef {{ names: string[], places: number, days: number[], open: string, close: string }} Line
 */
/** @typedef {{ slotMinutes: number, gapMinutes: number, lines: Line[] }} Week */

/** @param {Slot} slot @returns {(string | number)[]} Its names, and its count of unnamed places if it has any. */
function staffOf(slot) {
  const names = namesOf(slot);
  return slot.capacity > names.length ? [...names, slot.capacity - names.length] : names;
}

/** @param {Slot[]} slots @returns {number} What lies between most slots and the next, if it is shorter than they are. */
function usualGap(slots) {
  const gaps = slots
    .slice(1)
    .map(({ start }, index) => (instantOf(start) - instantOf(slots[index].end)) / MINUTE_MS)
    .sort((a, b) => a - b);
  const gap = gaps[Math.floor((gaps.length - 1) / 2)];
  return gap > 0 && gap < minutesOf(slots[0]) ? gap : 0;
}

/** @param {Line[]} lines @param {(line: Line) => unknown} key @param {(first: Line, later: Line) => void} absorb @returns {Line[]} */
function merged(lines, key, absorb) {
  /** @type {Map<string, Line>} */
  const byKey = new Map();
  for (const line of lines) {
    const first = byKey.get(JSON.stringify(key(line)));
    if (first) absorb(first, line);
    else byKey.set(JSON.stringify(key(line)), line);
  }
  return [...byKey.values()];
}

/** @param {Slot[]} slots Those of seven days, and at least one. @returns {Week} */
export function weekOf(slots) {
  const gapMinutes = usualGap(slots);
  /** @type {Line[]} */
  const spans = [];
  /** Each one's latest span, and the slot that it ends with. @type {Map<string | number, [Line, Slot]>} */
  const latest = new Map();
  for (const slot of slots) {
    for (const who of staffOf(slot)) {
      const [span, last] = latest.get(who) ?? [];
      const goesOn =
        span &&
        last &&
        dateOf(last.start) === dateOf(slot.start) &&
        instantOf(slot.start) - instantOf(last.end) === gapMinutes * MINUTE_MS;
      const staff = typeof who === "string" ? { names: [who], places: 0 } : { names: [], places: who };
      const line = goesOn
        ? span
        : { ...staff, days: [weekdayOf(slot.start)], open: clockOf(slot.start), close: "" };
      line.close = clockOf(slot.end);
      if (!goesOn) spans.push(line);
      latest.set(who, [line, slot]);
    }
  }
  const weekly = merged(
    spans,
    (line) => ({ ...line, days: 0 }),
    (first, { days }) => first.days.push(...days),
  );
  const lines = merged(
    weekly,
    (line) => ({ ...line, names: 0 }),
    (first, { names }) => first.names.push(...names),
  );
  return {
    slotMinutes: minutesOf(slots[0]),
    gapMinutes,
    lines: lines.sort((a, b) => a.open.localeCompare(b.open)),
  };
}
