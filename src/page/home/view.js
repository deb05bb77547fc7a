// The first view: every pool, and the form for a new one.

/** @import { Caller, List, Pool } from "../types.js" */
import { isAdmin, isAdminOfAll } from "../api/caller.js";
import { get } from "../api/client.js";
import { poolAddress, poolName } from "../pool/heading.js";
import { muted } from "../ui/controls.js";
import { button, card, h } from "../ui/dom.js";
import { Notice } from "../ui/notice.js";
import { poolForm } from "./pool-form.js";
import { poolFacts, ruleBadge } from "../ui/words.js";

/** @param {Pool} pool @returns {HTMLElement} */
function entry(pool) {
  const name = h("span", {}, h("strong", {}, poolName(pool)), h("small", {}, poolFacts(pool)));
  return h(
    "li",
    {},
    h(
      "a",
      { href: pool.timed ? poolAddress(pool, "day") : poolAddress(pool) },
      name,
      h("span", { class: "badge" }, ruleBadge(pool)),
    ),
  );
}

/** @param {Caller} caller @returns {Promise<HTMLElement>} */
export async function homeView(caller) {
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

  const pools = card(
    "Pools",
    list.childElementCount ? list : muted("There are none yet."),
    more,
    notice.element,
  );
  if (!isAdmin(caller)) return h("div", { class: "stack" }, h("h1", {}, caller.name || "Front desk"), pools);
  return h(
    "div",
    {},
    h("h1", {}, "Diaries, and who gets which slot"),
    h(
      "p",
      { class: "lead" },
      "A pool is one diary. A request says which times suit it, and the pool gives it one, or lets it wait. " +
        "Its policy decides which: the simplest, Flip, tosses one coin between always the earliest and always the latest. ",
      isAdminOfAll(caller) && h("a", { href: "#/flip" }, "See why that works, in a minute."),
    ),
    h("div", { class: "stack" }, pools, card("New pool", poolForm(caller))),
  );
}
