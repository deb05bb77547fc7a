// The lists beside the board: requests, blocks and bottlenecks.

/** @import { Block, Bottleneck, List, Request, Slot, Stats } from "../types.js" */
/** @import { WindowForm } from "./window-form.js" */
import { button, h } from "../ui/dom.js";
import { count, placeName, windowName } from "../ui/words.js";

export const LISTED_BOTTLENECKS = 4;
/** @type {Record<string, string>} */
const STATUS = { assigned: "✓ Assigned", unmatched: "✕ Nothing free", cancelled: "– Cancelled" };

/** @param {string} text @returns {HTMLElement} */
const muted = (text) => h("p", { class: "muted" }, text);

/** @param {string} title @param {string} detail @param {HTMLElement | false} action @returns {HTMLElement} */
const item = (title, detail, action) => h("li", {}, h("span", {}, title, h("small", {}, detail)), action);

/** @param {string} verb @param {string} object @param {() => unknown} act @returns {HTMLElement} */
function action(verb, object, act) {
  return button(verb, act, {
    class: "quiet",
    "aria-label": `${verb} ${object}`,
    "data-key": `${verb} ${object}`,
  });
}

/** @param {Request[]} requests @param {Slot[]} slots @param {WindowForm} windowForm @returns {HTMLElement} */
export function requestTable(requests, slots, windowForm) {
  if (!requests.length) return muted("None.");
  const rows = requests.map((request) => {
    const [name, live] = [`request ${request.seq}`, request.status !== "cancelled"];
    const status = request.replaced_by ? "→ Moved" : (STATUS[request.status] ?? request.status);
    return h(
      "tr",
      { "data-status": request.status },
      h("th", { scope: "row" }, String(request.seq)),
      h("td", { class: "status" }, status),
      h("td", {}, placeName(request.slot), h("small", {}, `asked for ${windowName(request.window, slots)}`)),
      h("td", {}, request.reference),
      h(
        "td",
        { class: "actions" },
        live && action("Move", name, () => windowForm.startMoving(request)),
        live && action("Cancel", name, () => windowForm.cancel(request)),
      ),
    );
  });
  const head = ["No.", "Status", "Slot", "Reference", "Actions"].map((title) =>
    h("th", { scope: "col" }, title),
  );
  return h("table", { class: "requests" }, h("thead", {}, h("tr", {}, ...head)), h("tbody", {}, ...rows));
}

/** @param {List<Block>} blocks @param {Slot[]} slots @param {WindowForm} windowForm @returns {HTMLElement} */
export function blockList(blocks, slots, windowForm) {
  if (!blocks.items.length) return muted("None. To block a longer stretch, shift-click its last slot.");
  const items = blocks.items.map((block) => {
    const title = windowName(block.window, slots);
    const detail = `${block.resource ?? "All places"} · ${count(block.still_assigned_count, "booking")} inside`;
    return item(
      title,
      detail,
      action("Lift", `the block on ${title}`, () => windowForm.lift(block)),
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
 * @param {Slot[]} slots
 * @param {import("./pager.js").Pager} pager
 * @returns {HTMLElement}
 */
export function bottleneckList(stats, ranges, slots, pager) {
  const short = stats.assigned + stats.unmatched - stats.optimum;
  if (short === 0) return muted("None: with hindsight, every request would fit.");
  const items = ranges.slice(0, LISTED_BOTTLENECKS).map((range) => {
    const title = windowName(range, slots);
    const offScreen = range.first > pager.last;
    const detail = `${count(range.requests, "request")} for ${count(range.places, "place")}`;
    return item(title, detail, offScreen && action("Show", title, () => pager.reveal(range.first)));
  });
  const where = items.length ? "" : " They lie before the slots on screen.";
  const summary = muted(`No policy could serve ${count(short, "request")}, for lack of places.${where}`);
  return h("div", {}, summary, h("ul", { class: "records" }, ...items));
}
