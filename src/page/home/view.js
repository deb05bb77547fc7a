// The first view: every pool, and the form for a new one.

/** @import { List, Pool } from "../types.js" */
import { get } from "../api/client.js";
import { Notice, button, card, h } from "../ui/dom.js";
import { poolForm } from "./pool-form.js";
import { poolFacts, ruleBadge } from "../ui/words.js";

/** @param {Pool} pool @returns {HTMLElement} */
function entry(pool) {
  const name = h("span", {}, h("strong", {}, pool.name || pool.id), h("small", {}, poolFacts(pool)));
  return h(
    "li",
    {},
    h("a", { href: `#/pools/${pool.id}` }, name, h("span", { class: "badge" }, ruleBadge(pool))),
  );
}

/** @returns {Promise<HTMLElement>} */
export async function homeView() {
  const [list, notice] = [h("ul", { class: "pools" }), new Notice()];
  const more = button("Show more", () => notice.guard(extend));
  /** @type {string | null} */
  let cursor = null;

  async function extend() {
    /** @type {List<Pool>} */
    const page = await get("/v1/pools", cursor ? { cursor } : {});
    list.append(...page.items.map(entry));
    cursor = page.next_cursor;
    more.hidden = cursor === null;
  }
  await extend();

  const pools = list.childElementCount
    ? list
    : h("p", { class: "muted" }, "There are none yet. Make the first.");
  return h(
    "div",
    {},
    h("h1", {}, "Slots, given at once and for good"),
    h(
      "p",
      { class: "lead" },
      "A request names a window of slots. Always giving the earliest free one can waste half of them, and so can " +
        "always giving the latest. So each pool tosses one coin to choose between the two. ",
      h("a", { href: "#/flip" }, "See why that works, in a minute."),
    ),
    h(
      "div",
      { class: "columns wide-side" },
      card("Pools", pools, more, notice.element),
      card("New pool", poolForm()),
    ),
  );
}
