// Finds the bookings that stand on blocked or withdrawn places. The API gives only their ids.

/** @import { Block, Pool, Request } from "../types.js" */
/** @import { SlotDirectory } from "./slot-directory.js" */
import { get, getAll, poolPath, requestPath } from "../api/client.js";

const MOST_NAMED = 200;
const MOST_SEARCHED = 3000;
/** Without times to filter by, each costs a call. */
const MOST_READ_SINGLY = 50;

/** @param {Pool} pool @param {string[]} ids @returns {Promise<Request[]>} The first of them. */
export const requestsNamed = (pool, ids) =>
  Promise.all(ids.slice(0, MOST_READ_SINGLY).map((id) => get(requestPath(pool, { id }))));

/** @param {Pool} pool @param {SlotDirectory} directory @param {Block} block @returns {Promise<Request[]>} Earliest first. */
export async function strandedBy(pool, directory, block) {
  const period = block.window && directory.periodOf(block.window);
  if (!period || block.still_assigned_count === 0) return requestsNamed(pool, block.still_assigned);
  const query = {
    from: period.start,
    to: period.end,
    overlapping: true,
    order: "slot",
    resource: block.resource,
  };
  /** @type {Request[]} */
  const nearby = await getAll(`${poolPath(pool.id)}/requests`, query, MOST_SEARCHED);
  const ids = new Set(block.still_assigned.slice(0, MOST_NAMED));
  return nearby.filter(({ id }) => ids.has(id));
}
