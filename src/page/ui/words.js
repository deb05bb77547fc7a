// Puts the API's values into words.

/** @import { Named, Place, Pool, Request } from "../types.js" */
import { addDays, clockOf, dateOf } from "./time.js";

export const WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];

export const POLICIES = {
  flip: "Flip: a coin picks up or down",
  up: "Up: the earliest free slot",
  down: "Down: the latest free slot",
  ranking: "Ranking: a random order",
  balance: "Balance: the emptiest slot",
  learn: "Learn: what later requests will miss least",
};

const STATUSES = {
  assigned: "✓ Assigned",
  pending: "◷ Held",
  waiting: "… Waiting",
  unmatched: "✕ Nothing free",
  cancelled: "– Cancelled",
  expired: "– Hold ran out",
};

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

/** @param {number} minutes @returns {string} */
export const lengthName = (minutes) =>
  minutes >= 120 && minutes % 60 === 0 ? count(minutes / 60, "hour") : count(minutes, "minute");

/** @param {string} date @returns {string} */
export const monthName = (date) =>
  new Date(date).toLocaleDateString("en-GB", { month: "long", year: "numeric", timeZone: "UTC" });

/** @param {string | null} time @returns {string} */
export const dayOf = (time) => DAY.format(new Date(dateOf(time))).replace(",", "");

/** @param {string} date @returns {string} */
export const longDayOf = (date) =>
  new Date(date).toLocaleDateString("en-GB", { dateStyle: "full", timeZone: "UTC" }).replace(",", "");

/** @param {...(string | null | false | undefined)} facts @returns {string} */
export const joined = (...facts) => facts.filter(Boolean).join(" · ");

/** The dates on which slots were seen with two offsets. @type {Set<string>} */
const clockChanges = new Set();

/** Times on a day when the clocks change get their offset, since one may come twice. @param {{ start: string | null, end: string | null }[]} slots */
export function noteClockChanges(slots) {
  for (const { start, end } of slots) {
    if (start?.slice(-6) !== end?.slice(-6)) clockChanges.add(dateOf(end));
  }
}

/** @param {string | null} time @returns {string} */
export const timeOf = (time) =>
  clockChanges.has(dateOf(time)) ? `${clockOf(time)} (${time?.slice(-6)})` : clockOf(time);

/** @param {Named} slot @returns {string} */
export function slotName(slot) {
  const name = slot.start ? `${dayOf(slot.start)}, ${timeOf(slot.start)}` : `slot ${slot.index}`;
  return slot.label ? `${name} (${slot.label})` : name;
}

/** @param {Place | null} slot @returns {string} */
export const placeName = (slot) => (slot ? joined(slotName(slot), slot.resource) : "");

/** @param {{ start: string | null, end: string | null }} period @returns {string} */
export function periodName({ start, end }) {
  const [lastDay, clock] =
    clockOf(end) === "00:00" ? [addDays(end, -1), "24:00"] : [dateOf(end), timeOf(end)];
  return `${dayOf(start)}, ${timeOf(start)} to ${dateOf(start) === lastDay ? "" : `${dayOf(lastDay)}, `}${clock}`;
}

/** @param {Request} request @returns {string} */
export const requestName = (request) => request.reference || `request ${request.seq}`;

/** @param {Request} request @returns {string} */
export const statusName = (request) => (request.replaced_by ? "→ Moved" : STATUSES[request.status]);

/** @param {Request} request @returns {boolean} Whether it can still be moved or cancelled. */
export const isLive = ({ status }) => status !== "cancelled" && status !== "expired";

/** @param {Pool} pool @returns {string} */
export function ruleInWords({ policy, rule, timed }) {
  const gets = {
    up: `the ${timed ? "earliest" : "lowest"} free slot in its window`,
    down: `the ${timed ? "latest" : "highest"} free slot in its window`,
    ranking: "the free place in its window that comes first in a secret random order",
    balance: "a place in the emptiest slot of its window",
    learn: "the place that later requests will miss least, judging by earlier ones",
  }[rule];
  return policy === "flip"
    ? `The coin fell ${rule}: every request gets ${gets}.`
    : `Every request gets ${gets}.`;
}

/** @param {Pool} pool @returns {string} */
export function ruleBadge({ policy, rule }) {
  return `${{ up: "↑", down: "↓", ranking: "⇅", balance: "=", learn: "≈" }[rule]} ${rule}${policy === "flip" ? ", by coin" : ""}`;
}

/** @param {Pool} pool @returns {string} */
export function poolFacts(pool) {
  const windows = pool.window_length !== null && `windows of ${number(pool.window_length)}`;
  return joined(
    count(pool.slot_count, "slot"),
    count(pool.places, "place"),
    windows,
    pool.timed && pool.time_zone,
  );
}
