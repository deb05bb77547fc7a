// Finds the bookings that stand on blocked places. A block gives only their ids.

/** @import { Block, Pool, Request } from "../types.js" */
/** @import { SlotDirectory } from "./slot-directory.js" */
import { get, getAll, poolPath, requestPath } from "../api/client.js";
import { addDays } from "../ui/time.js";

const MOST_NAMED = 200;
const MOST_SEARCHED = 3000;
/** Without times to filter by, each costs a call. */
const MOST_READ_SINGLY = 10;

/** @param {Pool} pool @param {SlotDirectory} directory @param {Block} block @returns {Promise<Request[]>} Earliest first. */
export async function strandedBy(pool, directory, block) {
  const period = directory.periodOf(block.window);
  if (!period || block.still_assigned_count === 0) {
    const ids = block.still_assigned.slice(0, MOST_READ_SINGLY);
    return Promise.all(ids.map((id) => get(requestPath(pool, { id }))));
  }
  // A long visit may have begun the day before.
  const times = { from: addDays(period.start, -1), to: period.end };
  const query = { ...times, order: "slot", ...(block.resource && { resource: block.resource }) };
  /** @type {Request[]} */
  const nearby = await getAll(`${poolPath(pool.id)}/requests`, query, MOST_SEARCHED);
  const ids = new Set(block.still_assigned.slice(0, MOST_NAMED));
  return nearby.filter(({ id }) => ids.has(id));
}
