// What the key in use may do. The service enforces it; the page only leaves out what would be refused.

/** @import { Caller } from "../types.js" */
import { Problem, get } from "./client.js";

/** @returns {Promise<Caller>} It throws for a key that may use none of the page. */
export async function readCaller() {
  /** @type {Caller} */
  const caller = await get("/v1/keys/self");
  if (caller.role === "desk" || isAdmin(caller)) return caller;
  throw new Problem(403, `This is a ${caller.role} key. The page needs a desk key or an admin key.`);
}

/** @param {Caller} caller @returns {boolean} */
export const isAdmin = (caller) => caller.role === "admin";

/** @param {Caller} caller @returns {boolean} */
export const isAdminOfAll = (caller) => isAdmin(caller) && caller.pools === null;
