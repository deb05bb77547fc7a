// The tasks that add slots. The service adds only what the pool lacks, so each is safe to repeat.

/** @import { SlotDirectory } from "../pool/slot-directory.js" */
/** @import { Pool, Slot } from "../types.js" */
import { getAll, poolPath, post } from "../api/client.js";
import { countFields, hoursFields } from "../pool/slot-fields.js";
import { required, row } from "../ui/controls.js";
import { field } from "../ui/dom.js";
import { addDays, clockOf, dateOf, daysBetween, todayIn } from "../ui/time.js";
import { count, number } from "../ui/words.js";
import { task } from "./task.js";

const MOST_SLOTS_AT_ONCE = 20_000;
const SUGGESTED_DAYS = 28;

/** @param {Pool} pool @param {object} body @returns {Promise<string>} */
async function addSlots(pool, body) {
  /** @type {{ added_slots: number, added_places: number }} */
  const { added_slots: slots, added_places: places } = await post(`${poolPath(pool.id)}/slots`, body);
  if (slots + places === 0) return "Nothing was added: the pool has these already, or they have started.";
  return `Added ${count(slots, "slot")} and ${count(places, "place")}.`;
}

/** The same slot some days on, by the clock: without an offset, it follows summer time. @param {Slot} slot @param {number} days */
function repeated({ start, end, label, resources, capacity }, days) {
  const [from, to] = [start, end].map((time) => `${addDays(time, days)}T${clockOf(time)}`);
  const names = resources?.filter((name) => name !== null) ?? [];
  const times = { start: from, end: to, label };
  // The API takes named and unnamed places as two slots, which it merges.
  return [
    ...(names.length ? [{ ...times, resources: names }] : []),
    ...(capacity > names.length ? [{ ...times, capacity: capacity - names.length }] : []),
  ];
}

/** @param {Pool} pool @param {string} first The first of the seven days to repeat. @param {string} until */
async function repeatWeek(pool, first, until) {
  /** @type {Slot[]} */
  const listed = await getAll(
    `${poolPath(pool.id)}/slots`,
    { from: first, to: addDays(first, 7) },
    MOST_SLOTS_AT_ONCE,
  );
  const week = listed.filter(({ start }) => daysBetween(first, start) < 7);
  const weeks = Math.floor(daysBetween(first, until) / 7);
  if (week.length === 0) throw new Error(`The seven days from ${first} have no slots to repeat.`);
  if (weeks * week.length > MOST_SLOTS_AT_ONCE) {
    throw new Error(
      `That is more than ${number(MOST_SLOTS_AT_ONCE)} slots. Extend the diary in shorter steps.`,
    );
  }
  const copies = Array.from({ length: weeks }, (_, index) =>
    week.flatMap((slot) => repeated(slot, 7 * (index + 1))),
  );
  const slots = copies.flat().filter(({ start }) => dateOf(start) <= until);
  if (slots.length === 0)
    throw new Error(`No repeated day falls on or before ${until}. Choose a later date.`);
  return addSlots(pool, { slots });
}

/** @param {Pool} pool @param {string} lastDate The last on which it has a slot. @returns {HTMLElement} */
export function extendTask(pool, lastDate) {
  const [first, until] = [
    required("date", addDays(lastDate, -6)),
    required("date", addDays(lastDate, SUGGESTED_DAYS)),
  ];
  const about =
    "Repeats the hours and doctors of seven days, at first the diary's last seven. Visits and absences are not repeated.";
  return task(
    { title: "Extend the diary", about, verb: "Extend" },
    () => repeatWeek(pool, first.value, until.value),
    row(field("Repeat the week from", first), field("Until", until)),
  );
}

/** @param {Pool} pool @param {SlotDirectory} directory @param {string} lastDate @returns {HTMLElement} */
export function addHoursTask(pool, { slotMinutes }, lastDate) {
  const from = todayIn(pool.time_zone);
  const fields = hoursFields({ from, to: lastDate < from ? from : lastDate, slotMinutes });
  const about =
    "Name a new doctor and their hours, or the doctors who work an extra day. Nothing is taken away.";
  return task(
    { title: "Add a doctor or a day", about, verb: "Add" },
    () => addSlots(pool, fields.read()),
    fields.element,
  );
}

/** @param {Pool} pool @returns {HTMLElement} */
export function addCountTask(pool) {
  const fields = countFields(pool.slot_count);
  const about = "Give the totals that the pool should have. Nothing is taken away.";
  return task(
    { title: "Add slots or places", about, verb: "Add" },
    () => addSlots(pool, fields.read()),
    fields.element,
  );
}
