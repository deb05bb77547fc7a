// Reads what the diary shows: one day, and the absences, holds and waiting list of every day.

/** @import { SlotDirectory } from "../pool/slot-directory.js" */
/** @import { Block, Pool, Request, Slot } from "../types.js" */
import { getAll, poolPath } from "../api/client.js";
import { strandedBy } from "../pool/stranded.js";
import { addDays, dateOf, instantOf, todayIn } from "../ui/time.js";

/** Two days of one-minute slots. */
const MOST_SLOTS = 3000;
const MOST_REQUESTS = 5000;
const MOST_BLOCKS = 5000;
export const MOST_LISTED = 50;

/** @typedef {{ block: Block, stranded: Request[] }} Absence */
/**
 * @typedef {object} Day
 * @property {string} date
 * @property {Slot[]} slots
 * @property {Request[]} visits Those that lie on this day, or reach into it, in order of time.
 * @property {boolean} cutShort Whether it has more requests than were read.
 * @property {Block[]} blocks
 * @property {Absence[]} absences Those that are not over, earliest first.
 * @property {Request[]} holds
 * @property {Request[]} waiting
 */

/** @param {Pool} pool @param {SlotDirectory} directory @param {Block[]} blocks @returns {Promise<Absence[]>} */
function comingAbsences(pool, directory, blocks) {
  const coming = blocks.filter(
    (block) => instantOf(directory.periodOfBlock(block)?.end ?? null) > Date.now(),
  );
  /** @param {Block} block */
  const start = (block) => instantOf(directory.periodOfBlock(block)?.start ?? null);
  coming.sort((a, b) => start(a) - start(b));
  /** @param {Block} block */
  const withStranded = async (block) => ({ block, stranded: await strandedBy(pool, directory, block) });
  return Promise.all(coming.slice(0, MOST_LISTED).map(withStranded));
}

/** @param {Pool} pool @param {SlotDirectory} directory @param {string} date @returns {Promise<Day>} */
export async function readDay(pool, directory, date) {
  const path = poolPath(pool.id);
  /** @type {[Slot[], Block[], Request[], Request[]]} */
  const [twoDays, blocks, holds, waiting] = await Promise.all([
    // The day's last slot may end after midnight.
    getAll(`${path}/slots`, { from: date, to: addDays(date, 1) }, MOST_SLOTS),
    getAll(`${path}/blocks`, { from: [date, todayIn(pool.time_zone)].sort()[0] }, MOST_BLOCKS),
    getAll(`${path}/requests`, { status: "pending", order: "slot" }, MOST_LISTED),
    getAll(`${path}/requests`, { status: "waiting" }, MOST_LISTED),
  ]);
  directory.remember(twoDays);
  await directory.lookUp([...waiting, ...blocks.toReversed()].map(({ window }) => window));

  const slots = twoDays.filter(({ start }) => dateOf(start) === date);
  const to = slots.at(-1)?.end ?? date;
  /** @type {[Request[], Absence[]]} */
  const [requests, absences] = await Promise.all([
    getAll(`${path}/requests`, { from: date, to, overlapping: true, order: "slot" }, MOST_REQUESTS),
    comingAbsences(pool, directory, blocks),
  ]);
  const visits = requests.filter(({ status }) => status === "assigned" || status === "pending");
  return {
    date,
    slots,
    visits,
    cutShort: requests.length === MOST_REQUESTS,
    blocks,
    absences,
    holds,
    waiting,
  };
}
