// One pool at a glance: its slots, its requests and its statistics.

/** @import { Block, Bottleneck, List, Pool, Request, Stats, ViewContext } from "../types.js" */
import { MOST_PER_CALL, get, poolPath } from "../api/client.js";
import { Heading } from "../pool/heading.js";
import { SlotDirectory } from "../pool/slot-directory.js";
import { strandedBy } from "../pool/stranded.js";
import { Watcher } from "../pool/watcher.js";
import { card, fill, fillIfChanged, h } from "../ui/dom.js";
import { dateOf, mondayOf, todayIn } from "../ui/time.js";
import { poolFacts, ruleBadge, ruleInWords } from "../ui/words.js";
import { Board, legend } from "./board.js";
import { exportLinks } from "./exports.js";
import { Pager } from "./pager.js";
import { blockList, bottleneckList, requestTable } from "./records.js";
import { RequestSearch } from "./request-search.js";
import { score } from "./score.js";
import { WindowForm } from "./window-form.js";

/** @param {Pool} pool @param {ViewContext} context @param {string} [date] @returns {Promise<HTMLElement>} */
export async function weekView(pool, context, date = todayIn(pool.time_zone)) {
  const [path, directory] = [poolPath(pool.id), new SlotDirectory(pool)];
  const [heading, lead] = [new Heading(pool, context.caller, "week"), h("p", { class: "lead" })];
  const [scoreBox, requestBox, blockBox, bottleneckBox] = [h("div"), h("div"), h("div"), h("div")];

  const watcher = new Watcher(pool, context, read);
  const refresh = () => watcher.refresh();
  const pager = new Pager(pool, directory, refresh);
  const search = new RequestSearch(refresh);
  /** @param {unknown} error */
  const report = (error) => windowForm.notice.showError(error);
  /** @type {Board} */
  const board = new Board(
    directory,
    (index, extend) => windowForm.choice.pick(index, extend).catch(report),
    (day) => windowForm.choice.load(pager.wholeDay(day)).catch(report),
  );
  const windowForm = new WindowForm(pool, directory, board, refresh);

  async function read() {
    const slots = await pager.load();
    /** @type {[Stats, List<Bottleneck>, List<Request>, List<Block>]} */
    const [stats, bottlenecks, requests, blocks] = await Promise.all([
      get(`${path}/stats`),
      get(`${path}/bottlenecks`, { first: slots[0].index, limit: MOST_PER_CALL }),
      get(`${path}/requests`, search.query()),
      get(`${path}/blocks`),
    ]);
    await directory.lookUp([
      ...[...requests.items, ...blocks.items].map(({ window }) => window),
      ...bottlenecks.items,
    ]);
    const stranded = await Promise.all(blocks.items.map((block) => strandedBy(pool, directory, block)));

    const [{ start }] = slots;
    heading.show(start && mondayOf(start) === mondayOf(date) && date > start ? date : dateOf(start));
    const badge = h("span", { class: "badge" }, ruleBadge(pool));
    fill(lead, badge, " ", ruleInWords(pool), h("small", {}, `${pool.id} · ${poolFacts(pool)}`));
    board.show(slots, bottlenecks.items);
    windowForm.show();
    search.show(requests);
    fill(scoreBox, ...score(pool, stats));
    fillIfChanged(bottleneckBox, bottlenecks, bottleneckList(stats, bottlenecks.items, directory, pager));
    fillIfChanged(requestBox, requests, requestTable(requests.items, directory, windowForm));
    fillIfChanged(blockBox, blocks, blockList(blocks, stranded, directory, windowForm));
  }

  if (pool.timed) await pager.openAt(date);
  await watcher.start();
  addEventListener("keydown", ({ key }) => key === "Escape" && windowForm.reset(), { signal: context.left });

  const slotParts = [pager.element, board.element, legend(), windowForm.progress, windowForm.element];
  const work = h(
    "div",
    { class: "stack" },
    h("section", { class: "card", "aria-label": "Slots" }, ...slotParts),
    h("section", { class: "card", "aria-label": "Requests" }, search.element, requestBox),
  );
  const side = h(
    "div",
    { class: "stack" },
    card("Against hindsight", scoreBox),
    card("Bottlenecks", bottleneckBox),
    card("Blocks", blockBox),
    card("Exports", exportLinks(pool, context.caller)),
  );
  return h(
    "div",
    {},
    heading.element,
    lead,
    watcher.trouble.element,
    h("div", { class: "columns" }, work, side),
  );
}
