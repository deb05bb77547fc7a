// Books several requests all or none: weekly visits, each perhaps with a room beside its practitioner.

/** @import { Opening, Request } from "../types.js" */
/** @import { Workspace } from "./workspace.js" */
import { Problem, poolPath, postOnce } from "../api/client.js";
import { addDays, dateOf, minutesOf, addMinutes, clockOf } from "../ui/time.js";
import { dayOf } from "../ui/words.js";

/**
 * @typedef {object} Course
 * @property {Opening} first
 * @property {number} visits
 * @property {object[]} parts The fields of each request that one visit needs, but for its window.
 * @property {boolean} override
 */

/** @param {Workspace} workspace @param {Course} course @returns {Promise<Request[]>} */
export async function bookCourse({ pool }, { first, visits, parts, override }) {
  // Without an offset, a later week keeps the clock time across a change to summer time.
  const windows = Array.from({ length: visits }, (_, week) => {
    const from = `${addDays(first.start, 7 * week)}T${clockOf(first.start)}`;
    return week ? { from, to: addMinutes(from, minutesOf(first)) } : { from: first.start, to: first.end };
  });
  for (;;) {
    const requests = windows.flatMap((window) => parts.map((part) => ({ ...part, window })));
    try {
      /** @type {{ items: Request[] }} */
      const { items } = await postOnce(`${poolPath(pool.id)}/requests/batch?override=${override}`, {
        requests,
        all_or_none: true,
      });
      return items;
    } catch (error) {
      if (!(error instanceof Problem && ["no_slot", "empty_window"].includes(error.code ?? ""))) throw error;
      const week = Math.floor(Number(error.pointer.split("/")[2]) / parts.length);
      const [{ from }, date] = [windows[week], dateOf(windows[week].from)];
      const clash = `Visit ${week + 1}, on ${dayOf(date)}, is not free ${from === date ? "at any time" : `at ${clockOf(from)}`}.`;
      // Two requests would not be given the same time, and a day is widened only once.
      if (parts.length > 1 || from === date || !confirm(`${clash} Give it another time that day?`))
        throw new Error(`${clash} Nothing was booked.`);
      windows[week] = { from: date, to: date };
    }
  }
}
