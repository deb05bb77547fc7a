// Narrows the diary to some practitioners. The choice lasts as long as the tab.

/** @import { Pool } from "../types.js" */
/** @import { Column } from "./columns.js" */
import { button, fillIfChanged, h } from "../ui/dom.js";

export class StaffFilter {
  element = h("div", { class: "staff", role: "group", "aria-label": "Show only" });
  #key;
  /** @type {string[]} */
  #chosen;
  #changed;

  /** @param {Pool} pool @param {() => void} changed */
  constructor(pool, changed) {
    this.#key = `slotflip.shown.${pool.id}`;
    this.#chosen = JSON.parse(sessionStorage.getItem(this.#key) ?? "[]");
    this.#changed = changed;
  }

  /** Offers the day's names. @param {Column[]} columns @returns {Column[]} Those that are chosen, or all if none is. */
  narrow(columns) {
    const names = [...new Set([...columns.flatMap(({ resource }) => resource ?? []), ...this.#chosen])];
    /** @param {string} label @param {boolean} isOn @param {string[]} next */
    const toggle = (label, isOn, next) =>
      button(label, () => this.#choose(next), { "aria-pressed": String(isOn), "data-key": `show ${label}` });
    const toggles = names.map((name) => {
      const isOn = this.#chosen.includes(name);
      return toggle(
        name,
        isOn,
        isOn ? this.#chosen.filter((other) => other !== name) : [...this.#chosen, name],
      );
    });
    this.element.hidden = names.length < 3 && !this.#chosen.length;
    fillIfChanged(this.element, this.#chosen, toggle("Everyone", !this.#chosen.length, []), ...toggles);
    return columns.filter(
      ({ resource }) => !this.#chosen.length || (resource !== null && this.#chosen.includes(resource)),
    );
  }

  /** @param {string[]} names */
  #choose(names) {
    this.#chosen = names;
    sessionStorage.setItem(this.#key, JSON.stringify(names));
    this.#changed();
  }
}
