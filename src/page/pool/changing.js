// Cancelling and moving. Both follow the chain of reschedules, since the request on screen may have
// been moved at another desk.

/** @import { Pool, Request } from "../types.js" */
import { hasCode, post, postOnce, requestPath } from "../api/client.js";
import { placeName, requestName } from "../ui/words.js";

/**
 * Makes a call, and again with `override` if it comes too late and the user agrees.
 * @param {string} question
 * @param {(override: boolean) => Promise<Request>} call
 * @returns {Promise<Request | null>}
 */
export const despiteNotice = (question, call) =>
  call(false).catch((error) => {
    if (!hasCode(error, "too_late")) throw error;
    return confirm(question) ? call(true) : null;
  });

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
  const ended = await despiteNotice(`The notice for ${name} has passed. Cancel anyway?`, (override) =>
    post(`${path}&override=${override}`),
  );
  if (!ended) return null;
  return [
    `Cancelled ${name}.`,
    ended.id === request.id ? "" : `It had been moved to ${placeName(ended.slot)}.`,
  ];
}

/** @param {Pool} pool @param {Request} request @param {object} body @param {boolean} [override] @returns {Promise<Request>} */
export const moveRequest = (pool, request, body, override = false) =>
  postOnce(`${requestPath(pool, request)}/reschedule?follow=true&override=${override}`, body);
