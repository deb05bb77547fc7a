// A pool's name, and the links between its views.

/** @import { Caller, Pool } from "../types.js" */
import { isAdmin } from "../api/caller.js";
import { h } from "../ui/dom.js";

/** @param {Pool} pool @param {...string} parts @returns {string} */
export const poolAddress = (pool, ...parts) => ["#/pools", pool.id, ...parts].join("/");

/** @param {Pool} pool @returns {string} */
export const poolName = (pool) => pool.name || pool.id;

export class Heading {
  #pool;
  #title = h("h1");
  #links;

  /** @param {Pool} pool @param {Caller} caller @param {"day" | "week" | "statistics" | "hours" | "admin"} current */
  constructor(pool, caller, current) {
    this.#pool = pool;
    /** @param {typeof current} view @param {string} label */
    const link = (view, label) =>
      h("a", { href: poolAddress(pool, view), "aria-current": view === current && "page" }, label);
    this.#links = {
      day: pool.timed && link("day", "Day"),
      week: link("week", pool.timed ? "Week" : "Slots and statistics"),
      statistics: pool.timed && link("statistics", "Statistics"),
      hours: pool.timed && isAdmin(caller) && link("hours", "Hours"),
      admin: isAdmin(caller) && link("admin", "Admin"),
    };
    const views = h("nav", { class: "views", "aria-label": "Views" }, ...Object.values(this.#links));
    this.element = h("div", { class: "heading" }, this.#title, views);
    this.show();
  }

  /** @param {string} [date] The one on screen, which the other view then opens at. */
  show(date) {
    this.#title.textContent = poolName(this.#pool);
    if (!date || !this.#links.day) return;
    this.#links.day.href = poolAddress(this.#pool, "day", date);
    this.#links.week.href = poolAddress(this.#pool, "week", date);
  }
}
