// The lists beside the board: requests, blocks and bottlenecks.

/** @import { SlotDirectory } from "../pool/slot-directory.js" */
/** @import { Block, Bottleneck, List, Request, Stats } from "../types.js" */
/** @import { WindowForm } from "./window-form.js" */
import { action, item, muted } from "../ui/controls.js";
import { h } from "../ui/dom.js";
import { count, placeName, requestName, statusName } from "../ui/words.js";

const LISTED_BOTTLENECKS = 4;
const NAMED_IN_A_BLOCK = 10;

/** @param {Request[]} requests @param {SlotDirectory} directory @param {(request: Request) => HTMLElement[]} actionsFor @returns {HTMLElement} */
export function requestTable(requests, directory, actionsFor) {
  if (!requests.length) return muted("None.");
  const rows = requests.map((request) => {
    return h(
      "tr",
      { "data-status": request.status },
      h("th", { scope: "row" }, String(request.seq)),
      h("td", { class: "status" }, statusName(request)),
      h("td", {}, placeName(request.slot), h("small", {}, `asked for ${directory.nameOf(request.window)}`)),
      h("td", {}, request.reference),
      h("td", { class: "actions" }, ...actionsFor(request)),
    );
  });
  const head = ["No.", "Status", "Slot", "Reference", "Actions"].map((title) =>
    h("th", { scope: "col" }, title),
  );
  return h("table", { class: "requests" }, h("thead", {}, h("tr", {}, ...head)), h("tbody", {}, ...rows));
}

/**
 * @param {List<Block>} blocks
 * @param {Request[][]} stranded The bookings inside each.
 * @param {SlotDirectory} directory
 * @param {WindowForm | null} windowForm
 * @returns {HTMLElement}
 */
export function blockList(blocks, stranded, directory, windowForm) {
  if (!blocks.items.length)
    return muted(
      windowForm ? "None. To block a longer stretch, shift-click its last slot." : "None this week.",
    );
  const items = blocks.items.map((block, index) => {
    const title = directory.nameOfBlock(block);
    const names = stranded[index].slice(0, NAMED_IN_A_BLOCK).map(requestName);
    const whose = names.length
      ? `: ${names.join(", ")}${names.length < block.still_assigned_count ? ", …" : ""}`
      : "";
    const detail = `${block.resource ?? "All places"} · ${count(block.still_assigned_count, "booking")} inside${whose}`;
    return item(
      title,
      detail,
      windowForm && action("Lift", `the block on ${title}`, () => windowForm.lift(block)),
    );
  });
  return h(
    "ul",
    { class: "records" },
    ...items,
    blocks.next_cursor && h("li", {}, muted("The API lists the later ones.")),
  );
}

/**
 * @param {Stats} stats
 * @param {Bottleneck[]} ranges From the first slot on screen onwards.
 * @param {SlotDirectory} directory
 * @param {import("./pager.js").Pager} pager
 * @returns {HTMLElement}
 */
export function bottleneckList(stats, ranges, directory, pager) {
  const live = stats.assigned + stats.unmatched;
  const short = live - stats.optimum_at_most;
  if (live === 0) return muted("None.");
  if (live === stats.optimum) return muted("None: with hindsight, every request would fit.");
  if (short === 0) return muted("None is proven.");
  const items = ranges.slice(0, LISTED_BOTTLENECKS).map((range) => {
    const title = directory.nameOf(range);
    const offScreen = !pager.shows(range.first) && !pager.shows(range.last);
    const detail = `${count(range.requests, "request")} for ${count(range.places, "place")}`;
    return item(title, detail, offScreen && action("Show", title, () => pager.reveal(range.first)));
  });
  const where = items.length ? "" : " No stretch of slots from those on screen on is short by itself.";
  const summary = muted(
    `No policy could serve ${stats.optimum_is_exact ? "" : "at least "}${count(short, "request")}, for lack of places.${where}`,
  );
  return h("div", {}, summary, h("ul", { class: "records" }, ...items));
}
