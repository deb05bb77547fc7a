// One pool at a glance. Numbered slots are booked here, and timed ones lead to their day.

/** @import { Block, Bottleneck, List, Pool, Request, Slot, Stats, ViewContext } from "../types.js" */
import { MOST_PER_CALL, get, poolPath } from "../api/client.js";
import { Heading, poolAddress } from "../pool/heading.js";
import { SlotDirectory } from "../pool/slot-directory.js";
import { strandedBy } from "../pool/stranded.js";
import { Watcher } from "../pool/watcher.js";
import { WHOLLY_INSIDE, score } from "../statistics/score.js";
import { action, muted } from "../ui/controls.js";
import { card, fill, fillIfChanged, h } from "../ui/dom.js";
import { addDays, dateOf, mondayOf, todayIn } from "../ui/time.js";
import { isLive, poolFacts, ruleBadge, ruleInWords } from "../ui/words.js";
import { Board, legend } from "./board.js";
import { exportLinks } from "./exports.js";
import { Pager } from "./pager.js";
import { blockList, bottleneckList, requestTable } from "./records.js";
import { RequestSearch } from "./request-search.js";
import { WindowForm } from "./window-form.js";

/** @param {Pool} pool @param {ViewContext} context @param {string} [date] @returns {Promise<HTMLElement>} */
export async function weekView(pool, context, date = todayIn(pool.time_zone)) {
  const [path, directory] = [poolPath(pool.id), new SlotDirectory(pool)];
  const [heading, lead] = [new Heading(pool, context.caller, "week"), h("p", { class: "lead" })];
  const [scoreBox, requestBox, blockBox, bottleneckBox] = [h("div"), h("div"), h("div"), h("div")];
  const watcher = new Watcher(pool, context, read);
  const refresh = () => watcher.refresh();
  const [pager, search] = [new Pager(pool, directory, refresh), new RequestSearch(refresh)];
  /** @param {string | null} time */
  const openDay = (time) => (location.hash = poolAddress(pool, "day", dateOf(time)));
  /** @type {Board} */
  const board = new Board(
    directory,
    ({ index, start }, extend) => (windowForm ? windowForm.choice.pick(index, extend) : openDay(start)),
    openDay,
  );
  const windowForm = pool.timed ? null : new WindowForm(pool, directory, board, refresh);

  /** @param {Request} request */
  function actionsFor(request) {
    const name = `request ${request.seq}`;
    const start = request.slot?.start ?? directory.periodOf(request.window)?.start;
    if (!windowForm) return start ? [action("Open the day", `of ${name}`, () => openDay(start))] : [];
    return isLive(request)
      ? [
          action("Move", name, () => windowForm.startMoving(request)),
          action("Cancel", name, () => windowForm.cancel(request)),
        ]
      : [];
  }

  /** @param {Slot} first */
  async function readLists(first) {
    const week = first.start ? { from: mondayOf(first.start), to: addDays(mondayOf(first.start), 6) } : null;
    /** @type {[Stats, List<Bottleneck>, List<Request>, List<Block>]} */
    const [stats, bottlenecks, requests, blocks] = await Promise.all([
      get(`${path}/stats`, { ...week }),
      get(`${path}/bottlenecks`, { ...(week ?? { first: first.index }), limit: MOST_PER_CALL }),
      get(`${path}/requests`, search.query()),
      get(`${path}/blocks`, { ...week }),
    ]);
    await directory.lookUp([
      ...[...requests.items, ...blocks.items].map(({ window }) => window),
      ...bottlenecks.items,
    ]);
    const stranded = await Promise.all(blocks.items.map((block) => strandedBy(pool, directory, block)));
    search.show(requests);
    fill(scoreBox, week && muted(WHOLLY_INSIDE), ...score(pool, stats));
    fillIfChanged(bottleneckBox, bottlenecks, bottleneckList(stats, bottlenecks.items, directory, pager));
    fillIfChanged(requestBox, requests, requestTable(requests.items, directory, actionsFor));
    fillIfChanged(blockBox, blocks, blockList(blocks, stranded, directory, windowForm));
    return bottlenecks.items;
  }

  async function read() {
    const slots = await pager.load();
    const [{ start }] = slots;
    board.show(slots, await readLists(slots[0]));
    windowForm?.show();
    heading.show(start && mondayOf(start) === mondayOf(date) && date > start ? date : dateOf(start));
    fill(
      lead,
      h("span", { class: "badge" }, ruleBadge(pool)),
      " ",
      ruleInWords(pool),
      h("small", {}, `${pool.id} · ${poolFacts(pool)}`),
    );
  }

  if (pool.timed) await pager.openAt(date);
  await watcher.start();
  addEventListener("keydown", ({ key }) => key === "Escape" && windowForm?.reset(), { signal: context.left });

  const slotParts = [pager.element, board.element, legend(), windowForm?.progress, windowForm?.element];
  const work = h(
    "div",
    { class: "stack" },
    h("section", { class: "card", "aria-label": "Slots" }, ...slotParts),
    h("section", { class: "card", "aria-label": "Requests" }, search.element, requestBox),
  );
  const side = h(
    "div",
    { class: "stack" },
    card(pool.timed ? "This week against hindsight" : "Against hindsight", scoreBox),
    card("Bottlenecks", bottleneckBox),
    card(pool.timed ? "Absences" : "Blocks", blockBox),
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
