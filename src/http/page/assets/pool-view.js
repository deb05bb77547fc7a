// One pool at a glance, kept current.

/** @import { Block, Bottleneck, List, Pool, Request, Stats } from "./types.js" */
import { get, poolPath } from "./api.js";
import { Board, legend } from "./board.js";
import { Desk } from "./desk.js";
import { Notice, card, fill, h } from "./dom.js";
import { exportLinks } from "./exports.js";
import { Pager } from "./pager.js";
import { blockList, bottleneckList, requestTable } from "./records.js";
import { RequestSearch } from "./request-search.js";
import { score } from "./score.js";
import { poolFacts, ruleBadge, ruleInWords } from "./words.js";

const POLL_MS = 2000;

/** @param {string} id @param {AbortSignal} left @returns {Promise<HTMLElement>} */
export async function poolView(id, left) {
  const path = poolPath(id);
  /** @type {Pool} */
  const pool = await get(path);
  const trouble = new Notice();
  const [scoreBox, requestBox, blockBox, bottleneckBox] = [h("div"), h("div"), h("div"), h("div")];
  let [shown, latestRefresh] = ["", 0];

  const pager = new Pager(pool, () => update(true));
  const search = new RequestSearch(() => update(true));
  const board = new Board((index, as) => desk.pick(index, as));
  const desk = new Desk(pool, board, () => update(true));

  /** @param {boolean} always Otherwise only the statistics are read, unless they have changed. */
  async function refresh(always) {
    /** @type {Stats} */
    const stats = await get(`${path}/stats`);
    const state = `${stats.seq} ${stats.free}`;
    if (state === shown && !always) return;
    const turn = ++latestRefresh;
    /** @type {[import("./types.js").Slot[], List<Bottleneck>, List<Request>, List<Block>]} */
    const [slots, bottlenecks, requests, blocks] = await Promise.all([
      pager.load(),
      get(`${path}/bottlenecks`, { first: pager.first, limit: 1000 }),
      get(`${path}/requests`, search.query()),
      get(`${path}/blocks`),
    ]);
    if (turn !== latestRefresh) return;
    shown = state;
    pager.show(slots);
    board.show(slots, bottlenecks.items);
    desk.show(slots);
    search.show(requests);
    fill(scoreBox, ...score(pool, stats));
    fill(bottleneckBox, bottleneckList(stats, bottlenecks.items, slots, pager));
    fill(requestBox, requestTable(requests.items, slots, desk));
    fill(blockBox, blockList(blocks, slots, desk));
  }

  /** @param {boolean} always */
  async function update(always) {
    try {
      await refresh(always);
      trouble.clear();
    } catch (error) {
      trouble.show("bad", "This may be out of date.", error instanceof Error ? error.message : "");
    }
  }

  async function poll() {
    if (left.aborted) return;
    if (!document.hidden) await update(false);
    setTimeout(poll, POLL_MS);
  }

  await pager.goToPresent();
  await refresh(true);
  setTimeout(poll, POLL_MS);

  return h(
    "div",
    {},
    h(
      "div",
      { class: "title" },
      h("h1", {}, pool.name || pool.id),
      h("span", { class: "badge" }, ruleBadge(pool)),
    ),
    h("p", { class: "lead" }, ruleInWords(pool), h("small", {}, `${pool.id} · ${poolFacts(pool)}`)),
    trouble.element,
    h(
      "div",
      { class: "columns" },
      h(
        "div",
        { class: "stack" },
        h(
          "section",
          { class: "card", "aria-label": "Slots" },
          pager.element,
          board.element,
          legend(),
          desk.element,
        ),
        h("section", { class: "card", "aria-label": "Requests" }, search.element, requestBox),
      ),
      h(
        "div",
        { class: "stack" },
        card("Against hindsight", scoreBox),
        card("Bottlenecks", bottleneckBox),
        card("Blocks", blockBox),
        card("Exports", exportLinks(pool)),
      ),
    ),
  );
}
