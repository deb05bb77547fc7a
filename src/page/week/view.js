// One pool at a glance, kept current.

/** @import { Block, Bottleneck, List, Pool, Request, Stats } from "../types.js" */
import { Problem, get, poolPath } from "../api/client.js";
import { Board, legend } from "./board.js";
import { WindowForm } from "./window-form.js";
import { Notice, card, fill, h } from "../ui/dom.js";
import { exportLinks } from "./exports.js";
import { Pager } from "./pager.js";
import { LISTED_BOTTLENECKS, blockList, bottleneckList, requestTable } from "./records.js";
import { RequestSearch } from "./request-search.js";
import { score } from "./score.js";
import { poolFacts, ruleBadge, ruleInWords } from "../ui/words.js";

const POLL_MS = 2000;

/** @param {string} id @param {AbortSignal} left @param {() => void} startOver @returns {Promise<HTMLElement>} */
export async function weekView(id, left, startOver) {
  const path = poolPath(id);
  /** @type {Pool} */
  const pool = await get(path);
  const trouble = new Notice();
  const [scoreBox, requestBox, blockBox, bottleneckBox] = [h("div"), h("div"), h("div"), h("div")];
  let [shown, latestRefresh] = ["", 0];

  const pager = new Pager(pool, () => update(true));
  const search = new RequestSearch(() => update(true));
  const board = new Board(
    (index, extend) => windowForm.pick(index, extend),
    (date) => windowForm.pickWindow(() => pager.wholeDay(date)),
  );
  const windowForm = new WindowForm(pool, board, () => update(true));

  /** @param {boolean} always Otherwise only the statistics are read, unless they have changed. */
  async function refresh(always) {
    /** @type {Stats} */
    const stats = await get(`${path}/stats`);
    const state = `${stats.seq} ${stats.free}`;
    if (state === shown && !always) return;
    const turn = ++latestRefresh;
    /** @type {[import("../types.js").Slot[], List<Bottleneck>, List<Request>, List<Block>]} */
    const [slots, bottlenecks, requests, blocks] = await Promise.all([
      pager.load(),
      get(`${path}/bottlenecks`, { first: pager.first, limit: 1000 }),
      get(`${path}/requests`, search.query()),
      get(`${path}/blocks`),
    ]);
    const listed = [...requests.items, ...blocks.items].map(({ window }) => window);
    const windows = [
      windowForm.chosen() ?? [],
      listed,
      bottlenecks.items.slice(0, LISTED_BOTTLENECKS),
    ].flat();
    const named = await pager.withEnds(slots, windows);
    if (turn !== latestRefresh) return;
    shown = state;
    pager.show(slots);
    board.show(slots, bottlenecks.items);
    windowForm.show(named);
    search.show(requests);
    fill(scoreBox, ...score(pool, stats));
    fill(bottleneckBox, bottleneckList(stats, bottlenecks.items, named, pager));
    fill(requestBox, requestTable(requests.items, named, windowForm));
    fill(blockBox, blockList(blocks, named, windowForm));
  }

  /** @param {boolean} always */
  async function update(always) {
    try {
      /** @type {Pool} */
      const current = await get(path);
      // Deleted and made again: the slots on screen are another pool's.
      if (current.created_at !== pool.created_at) return startOver();
      await refresh(always);
      trouble.clear();
    } catch (error) {
      if (error instanceof Problem && [401, 404].includes(error.status)) return startOver();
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
          windowForm.element,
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
