// Talks to the public API. A front end of your own needs no more than this file does.

/** @import { List } from "../types.js" */

/** @typedef {Record<string, string | number | boolean | null | undefined>} Query What has no value is left out. */

/** The longest list that one call gives. */
export const MOST_PER_CALL = 1000;
const STORED_KEY = "slotflip.key";
const TRIES = 3;
const PATIENCE_MS = 20_000;

/** A problem that the service reported. Its message is the problem's `detail`, without the pointer. */
export class Problem extends Error {
  /** @param {number} status @param {string} detail @param {{ code?: string, pointer?: string | null, requests?: string[] }} [more] */
  constructor(status, detail, { code, pointer, requests } = {}) {
    const cause = pointer ? detail.replace(`${pointer}: `, "") : detail;
    super(cause.replace(/^[a-z]/, (letter) => letter.toUpperCase()));
    this.status = status;
    this.code = code;
    this.pointer = pointer ?? "";
    this.requests = requests ?? [];
  }
}

/** @param {unknown} error @param {string} code @returns {error is Problem} */
export const hasCode = (error, code) => error instanceof Problem && error.code === code;

/** @param {number} milliseconds @returns {Promise<void>} */
export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** The access key. It lasts as long as the tab. */
export const accessKey = {
  /** @returns {string | null} */
  get: () => sessionStorage.getItem(STORED_KEY),
  /** @param {string} key */
  set: (key) => sessionStorage.setItem(STORED_KEY, key),
  clear: () => sessionStorage.removeItem(STORED_KEY),
};

/**
 * 128 random bits in hex. Browsers offer `crypto.randomUUID` only over HTTPS.
 * @returns {string}
 */
export function randomId() {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** @param {string} id @returns {string} */
export const poolPath = (id) => `/v1/pools/${encodeURIComponent(id)}`;

/** @param {{ id: string }} pool @param {{ id: string }} request @returns {string} */
export const requestPath = (pool, request) => `${poolPath(pool.id)}/requests/${request.id}`;

/**
 * Sends one call, and throws unless it succeeds.
 * @param {string} method
 * @param {string} path
 * @param {{ body?: object, headers?: Record<string, string>, signal?: AbortSignal | null }} [options]
 * @returns {Promise<Response>}
 */
export async function send(
  method,
  path,
  { body, headers = {}, signal = AbortSignal.timeout(PATIENCE_MS) } = {},
) {
  const key = accessKey.get();
  const response = await fetch(path, {
    method,
    headers: key ? { ...headers, Authorization: `Bearer ${key}` } : headers,
    body: body && JSON.stringify(body),
    signal,
  }).catch(() => {
    throw new Problem(0, "The service did not answer.");
  });
  if (response.ok) return response;
  const problem = await response.json().catch(() => ({}));
  throw new Problem(response.status, problem.detail ?? `The service answered ${response.status}.`, problem);
}

/**
 * @template T
 * @param {string} path
 * @param {Query} [query]
 * @param {AbortSignal} [unwanted] Ends the call early.
 * @returns {Promise<T>}
 */
export async function get(path, query = {}, unwanted) {
  const given = Object.entries(query).filter(([, value]) => value != null);
  const search = new URLSearchParams(given.map(([name, value]) => [name, String(value)]));
  const signal = unwanted && AbortSignal.any([unwanted, AbortSignal.timeout(PATIENCE_MS)]);
  return (await send("GET", search.size ? `${path}?${search}` : path, { signal })).json();
}

/**
 * Reads a list part by part, until it ends or has `most` items.
 * @template T
 * @param {string} path
 * @param {Query} query
 * @param {number} most
 * @returns {Promise<T[]>}
 */
export async function getAll(path, query, most) {
  /** @type {T[]} */
  const items = [];
  /** @type {string | null} */
  let cursor = null;
  do {
    const limit = Math.min(most - items.length, MOST_PER_CALL);
    /** @type {List<T>} */
    const part = await get(path, { ...query, limit, cursor });
    items.push(...part.items);
    cursor = part.next_cursor;
  } while (cursor && items.length < most);
  return items;
}

/**
 * @template T
 * @param {string} path
 * @param {object} [body]
 * @returns {Promise<T>}
 */
export async function post(path, body) {
  return (await send("POST", path, { body })).json();
}

/**
 * The keys of calls whose outcome is still unknown, so that pressing the button again is a retry.
 * @type {Map<string, string>}
 */
const unsettled = new Map();

/**
 * Posts a booking, a reschedule or a block so that it takes effect once, however often it must be sent.
 * @template T
 * @param {string} path
 * @param {object} body
 * @returns {Promise<T>}
 */
export async function postOnce(path, body) {
  const call = JSON.stringify([path, body]);
  const key = unsettled.get(call) ?? randomId();
  unsettled.set(call, key);
  for (let tries = 1; ; tries += 1) {
    try {
      const response = await send("POST", path, { body, headers: { "Idempotency-Key": key } });
      const answer = await response.json();
      unsettled.delete(call);
      return answer;
    } catch (error) {
      const refused = error instanceof Problem && error.status >= 400 && error.status < 500;
      // The key stays: a refusal, such as 401, says nothing of an earlier try.
      if (refused || tries === TRIES) throw error;
      await pause(1000);
    }
  }
}
