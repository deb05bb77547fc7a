// Talks to the public API. A front end of your own needs no more than this file does.

const STORED_KEY = "slotflip.key";
const TRIES = 3;
const PATIENCE_MS = 20_000;

/** A problem that the service reported. Its message is the problem's `detail`. */
export class Problem extends Error {
  /** @param {number} status @param {string} detail */
  constructor(status, detail) {
    super(detail);
    this.status = status;
  }
}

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
  throw new Problem(response.status, problem.detail ?? `The service answered ${response.status}.`);
}

/**
 * @template T
 * @param {string} path
 * @param {Record<string, string | number>} [query]
 * @returns {Promise<T>}
 */
export async function get(path, query = {}) {
  const search = new URLSearchParams(Object.entries(query).map(([name, value]) => [name, String(value)]));
  return (await send("GET", search.size ? `${path}?${search}` : path)).json();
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
      await new Promise((resolve) => setTimeout(resolve, 1000));
    }
  }
}
