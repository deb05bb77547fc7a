// Puts the API's values into words. Times arrive with the pool's offset, so they are read off
// the text: the browser's own zone never comes into it.

/** @import { Named, Pool, Request, Window } from "../types.js" */

const DAY = new Intl.DateTimeFormat("en-GB", {
  weekday: "short",
  day: "numeric",
  month: "short",
  timeZone: "UTC",
});

/** @param {number} value @returns {string} */
export const number = (value) => value.toLocaleString("en", { maximumFractionDigits: 1 });

/** @param {number} value @param {string} noun @returns {string} */
export const count = (value, noun) => `${number(value)} ${noun}${value === 1 ? "" : "s"}`;

/** @param {string | null} time @returns {string} */
export const dateOf = (time) => time?.slice(0, 10) ?? "";

/** @param {string | null} time @returns {string} */
export const clockOf = (time) => time?.slice(11, 16) ?? "";

/** @param {string | null} time @returns {string} */
export const dayOf = (time) => DAY.format(new Date(dateOf(time))).replace(",", "");

/** The dates on which slots were seen with two offsets. @type {Set<string>} */
const clockChanges = new Set();

/** Times on a day when the clocks change get their offset, since one may come twice. @param {Named[]} slots */
export function noteClockChanges(slots) {
  for (const { start, end } of slots) {
    if (start?.slice(-6) !== end?.slice(-6)) clockChanges.add(dateOf(end));
  }
}

/** @param {string | null} time @returns {string} */
const timeOf = (time) =>
  clockChanges.has(dateOf(time)) ? `${clockOf(time)} (${time?.slice(-6)})` : clockOf(time);

/** @param {string | null} time @param {number} days @returns {string} The date that many days on. */
export function addDays(time, days) {
  const day = new Date(dateOf(time));
  day.setUTCDate(day.getUTCDate() + days);
  return dateOf(day.toISOString());
}

/** @param {string | null} time @returns {string} The date of the Monday that starts its week. */
export const mondayOf = (time) => addDays(time, -((new Date(dateOf(time)).getUTCDay() + 6) % 7));

/** @param {Named} slot @returns {string} */
export function slotName(slot) {
  const name = slot.start ? `${dayOf(slot.start)}, ${timeOf(slot.start)}` : `slot ${slot.index}`;
  return slot.label ? `${name} (${slot.label})` : name;
}

/** @param {Request["slot"]} slot @returns {string} */
export const placeName = (slot) => (slot ? [slotName(slot), slot.resource].filter(Boolean).join(" · ") : "");

/**
 * By its times if both ends are among `known`, or else by its slots.
 * @param {Window} window
 * @param {Named[]} known
 * @returns {string}
 */
export function windowName({ first, last }, known) {
  const [from, to] = [first, last].map((index) => known.find((slot) => slot.index === index));
  if (!from?.start || !to?.end) return first === last ? `slot ${first}` : `slots ${first}–${last}`;
  const [lastDay, end] = clockOf(to.end) === "00:00" ? [to.start, "24:00"] : [to.end, timeOf(to.end)];
  const endDay = dateOf(from.start) === dateOf(lastDay) ? "" : `${dayOf(lastDay)}, `;
  return `${dayOf(from.start)}, ${timeOf(from.start)} to ${endDay}${end}`;
}

/** @param {Pool} pool @returns {string} */
export function ruleInWords({ policy, rule, timed }) {
  const gets = {
    up: `the ${timed ? "earliest" : "lowest"} free slot in its window`,
    down: `the ${timed ? "latest" : "highest"} free slot in its window`,
    ranking: "the free place in its window that comes first in a secret random order",
  }[rule];
  return policy === "flip"
    ? `The coin fell ${rule}: every request gets ${gets}.`
    : `Every request gets ${gets}.`;
}

/** @param {Pool} pool @returns {string} */
export function ruleBadge({ policy, rule }) {
  return `${{ up: "↑", down: "↓", ranking: "⇅" }[rule]} ${rule}${policy === "flip" ? ", by coin" : ""}`;
}

/** @param {Pool} pool @returns {string} */
export function poolFacts(pool) {
  const windows = pool.window_length && `windows of ${number(pool.window_length)}`;
  const facts = [
    count(pool.slot_count, "slot"),
    count(pool.places, "place"),
    windows,
    pool.timed && pool.time_zone,
  ];
  return facts.filter(Boolean).join(" · ");
}
