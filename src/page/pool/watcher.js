// Keeps a view current: it waits on the pool's feed of changes, and reads the view again after any.

/** @import { Pool, ViewContext } from "../types.js" */
import { Problem, get, pause, poolPath } from "../api/client.js";
import { Notice, causeOf } from "../ui/notice.js";
import { MINUTE_MS } from "../ui/time.js";

const WAIT_SECONDS = 10;
/** So that a busy pool is read again a few times a second at most. */
const REST_MS = 300;
const RETRY_MS = 3000;
/** No event comes after it, so the answer has only the pool's latest `seq`. */
const LAST_SEQ = 2 ** 32 - 1;

export class Watcher {
  trouble = new Notice();
  #pool;
  #path;
  #context;
  #read;
  #seq = 0;
  #readAt = 0;
  #reading = Promise.resolve();

  /** @param {Pool} pool It is kept up to date. @param {ViewContext} context @param {() => Promise<void>} read */
  constructor(pool, context, read) {
    this.#pool = pool;
    this.#path = poolPath(pool.id);
    this.#context = context;
    this.#read = read;
  }

  /** Reads the view for the first time, and throws if that fails. */
  async start() {
    this.#seq = await this.#latestSeq({ after: LAST_SEQ });
    await this.#readInTurn();
    this.#follow();
  }

  /** Reads the view again now. A failure is shown, not thrown. */
  async refresh() {
    await this.#readInTurn().catch((error) => this.#report(error));
  }

  /** One at a time, so that a slow answer never overwrites a newer one. */
  #readInTurn() {
    const turn = this.#reading.then(async () => {
      this.#readAt = 0;
      await this.#read();
      this.#readAt = Date.now();
    });
    this.#reading = turn.catch(() => {});
    return turn;
  }

  async #follow() {
    while (!this.#context.left.aborted) {
      try {
        // A browser has few connections to one host, so a hidden tab gives up its own.
        if (!document.hidden) await this.#awaitChange();
        await pause(REST_MS);
      } catch (error) {
        this.#report(error);
        await pause(RETRY_MS);
      }
    }
  }

  async #awaitChange() {
    const seq = await this.#latestSeq({ after: this.#seq, wait: this.#readAt ? WAIT_SECONDS : 0, limit: 1 });
    /** @type {Pool} */
    const current = await get(this.#path);
    // Deleted and made again: what is on screen is another pool's.
    if (current.created_at !== this.#pool.created_at) return this.#context.startOver();
    Object.assign(this.#pool, current);
    // A slot that starts is no event, so a quiet pool is still read once a minute.
    if (seq !== this.#seq || Date.now() - this.#readAt > MINUTE_MS) await this.#readInTurn();
    this.#seq = seq;
    this.trouble.clear();
  }

  /** @param {Record<string, number>} query @returns {Promise<number>} */
  async #latestSeq(query) {
    /** @type {{ seq: number }} */
    const { seq } = await get(`${this.#path}/changes`, query, this.#context.left);
    return seq;
  }

  /** @param {unknown} error */
  #report(error) {
    if (this.#context.left.aborted) return;
    if (error instanceof Problem && [401, 404].includes(error.status)) return this.#context.startOver();
    this.#readAt = 0;
    // Said once, since saying it scrolls to it.
    if (!this.trouble.element.hasChildNodes())
      this.trouble.show("bad", "This may be out of date.", causeOf(error));
  }
}
