// Dates and clock times. They arrive with the pool's offset, so they are read off the text: the
// browser's own zone never comes into it.

export const MINUTE_MS = 60_000;
const DAY_MS = 24 * 60 * MINUTE_MS;

/** @param {string | null} time @returns {string} */
export const dateOf = (time) => time?.slice(0, 10) ?? "";

/** @param {string | null} time @returns {string} */
export const clockOf = (time) => time?.slice(11, 16) ?? "";

/** @param {string | null} time @returns {number} Milliseconds since 1970. */
export const instantOf = (time) => Date.parse(time ?? "");

/** @param {{ start: string | null, end: string | null }} period @returns {number} */
export const minutesOf = ({ start, end }) => Math.ceil((instantOf(end) - instantOf(start)) / MINUTE_MS);

/** @param {string} text @returns {boolean} */
export const isDate = (text) => /^\d{4}-\d\d-\d\d$/.test(text) && dateOf(new Date(text).toJSON()) === text;

/** @param {string | null} time @param {number} days @returns {string} The date that many days on. */
export const addDays = (time, days) => dateOf(new Date(instantOf(dateOf(time)) + days * DAY_MS).toJSON());

/** @param {string} time With an offset, which it keeps, or without. @param {number} minutes @returns {string} */
export function addMinutes(time, minutes) {
  const later = new Date(instantOf(`${time.slice(0, 16)}Z`) + minutes * MINUTE_MS);
  return later.toISOString().slice(0, 16) + time.slice(16);
}

/** @param {string | null} from @param {string | null} to @returns {number} */
export const daysBetween = (from, to) => (instantOf(dateOf(to)) - instantOf(dateOf(from))) / DAY_MS;

/** @param {string | null} time @returns {string} The date of the Monday that starts its week. */
export const mondayOf = (time) => addDays(time, -((new Date(dateOf(time)).getUTCDay() + 6) % 7));

/** @param {string | null} time @param {number} [months] @returns {string} The first date of its month, or of a later one. */
export function monthOf(time, months = 0) {
  const first = new Date(`${time?.slice(0, 7)}-01`);
  first.setUTCMonth(first.getUTCMonth() + months);
  return dateOf(first.toJSON());
}

/** @param {string | null} time @returns {number} From 0 for Monday. */
export const weekdayOf = (time) => daysBetween(mondayOf(time), time);

/** @param {string} first @param {string} last @returns {string[]} Both, and the dates between them. */
export const datesFrom = (first, last) =>
  Array.from({ length: daysBetween(first, last) + 1 }, (_, day) => addDays(first, day));

/** @param {{ start: string | null, end: string | null }} one @param {{ start: string | null, end: string | null }} other @returns {boolean} */
export const overlap = (one, other) =>
  instantOf(one.start) < instantOf(other.end) && instantOf(other.start) < instantOf(one.end);

/** @param {string} timeZone @returns {string} Today's date there. Swedish writes dates as ISO 8601 does. */
export const todayIn = (timeZone) => new Date().toLocaleDateString("sv", { timeZone });
