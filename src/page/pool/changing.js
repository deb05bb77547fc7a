// Cancelling and moving. Both follow the chain of reschedules, since the request on screen may have
// been moved at another desk.

/** @import { Pool, Request } from "../types.js" */
import { hasCode, post, postOnce, requestPath } from "../api/client.js";
import { placeName, requestName } from "../ui/words.js";

/**
 * Asks first, and asks again if the pool's notice stands in the way.
 * @param {Pool} pool
 * @param {Request} request
 * @returns {Promise<[headline: string, more: string] | null>} Null if the user thought better of it.
 */
export async function cancelRequest(pool, request) {
  const [name, path] = [requestName(request), `${requestPath(pool, request)}/cancel?follow=true`];
  if (!confirm(`Cancel ${name}${request.slot ? `, ${placeName(request.slot)}` : ""}?`)) return null;
  /** @type {Request | null} */
  const ended = await post(path).catch((error) => {
    if (!hasCode(error, "too_late")) throw error;
    return confirm(`The notice for ${name} has passed. Cancel anyway?`)
      ? post(`${path}&override=true`)
      : null;
  });
  if (!ended) return null;
  return [
    `Cancelled ${name}.`,
    ended.id === request.id ? "" : `It had been moved to ${placeName(ended.slot)}.`,
  ];
}

/** @param {Pool} pool @param {Request} request @param {object} body @param {boolean} [override] @returns {Promise<Request>} */
export const moveRequest = (pool, request, body, override = false) =>
  postOnce(`${requestPath(pool, request)}/reschedule?follow=true&override=${override}`, body);
