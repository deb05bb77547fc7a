// Asks when, with whom and for how long, in a clinic's words, and puts the answer into the API's.

/** @import { Workspace } from "./workspace.js" */
import { choice, required, resourceSelect, row, select } from "../ui/controls.js";
import { field, h } from "../ui/dom.js";
import { addDays, addMinutes, clockOf, dateOf, daysBetween } from "../ui/time.js";

/** As many as the API takes windows. */
const MOST_DAYS = 100;
const MOST_MINUTES = 1440;
const SLOTS_OFFERED = [2, 3, 4, 5, 6];
const NOON = "12:00";

/**
 * What the fields start with.
 * @typedef {object} Wish
 * @property {string} [start] The start of a free place that was picked.
 * @property {number} [slotMinutes] That place's length.
 * @property {string | null} [resource]
 * @property {number | null} [minutes]
 */

/** @param {string} first @param {string} last @returns {string[]} */
function datesFrom(first, last) {
  const length = daysBetween(first, last) + 1;
  if (length > MOST_DAYS) throw new Error(`Choose at most ${MOST_DAYS} days, or any time of day.`);
  return Array.from({ length }, (_, day) => addDays(first, day));
}

/** @param {number} slotMinutes @param {number | null | undefined} chosen @returns {HTMLSelectElement} */
function lengthSelect(slotMinutes, chosen) {
  const lengths = new Set([...SLOTS_OFFERED.map((slots) => slots * slotMinutes), chosen ?? []].flat());
  const offered = [...lengths].filter((minutes) => minutes <= MOST_MINUTES).sort((a, b) => a - b);
  const options = offered.map((minutes) => [String(minutes), `${minutes} minutes`]);
  return select([["", "One slot"], ...options], String(chosen ?? ""));
}

/** Keeps the last day from falling before the first. @param {string} date @returns {HTMLInputElement[]} */
export function dayInputs(date) {
  const [first, last] = [required("date", date), required("date", date)];
  last.min = date;
  first.addEventListener("input", () => {
    if (last.value < first.value || last.value === last.min) last.value = first.value;
    last.min = first.value;
  });
  return [first, last];
}

export class WishFields {
  #wish;
  #slotMinutes;
  #fixedWindows;
  #resource;
  #length;
  #days;
  #when;
  #clocks;
  #soonest = h("input", { type: "checkbox" });
  #override = h("input", { type: "checkbox" });

  /** @param {Workspace} workspace @param {Wish} wish @param {...HTMLElement} choices More tick boxes. */
  constructor({ pool, directory, date }, wish, ...choices) {
    this.#wish = wish;
    this.#slotMinutes = wish.slotMinutes ?? directory.slotMinutes;
    this.#fixedWindows = pool.window_length !== null;
    this.#resource = resourceSelect("Anyone", directory.resources, wish.resource);
    this.#length = lengthSelect(this.#slotMinutes, wish.minutes);
    this.#days = dayInputs(date);
    this.#clocks = [required("time", clockOf(wish.start ?? null) || "09:00"), required("time", NOON)];
    const parts = {
      any: "Any time",
      mornings: "Mornings",
      afternoons: "Afternoons",
      between: "Between two times",
      at: "At a set time",
    };
    this.#when = this.#fixedWindows
      ? select([["around", "Around a time"]])
      : select(Object.entries(parts), wish.start ? "at" : "any");

    const [start, end] = [field("Start", this.#clocks[0]), field("End", this.#clocks[1])];
    const showClocks = () => {
      start.hidden = this.#clocks[0].disabled = !["between", "at", "around"].includes(this.#when.value);
      end.hidden = this.#clocks[1].disabled = this.#when.value !== "between";
    };
    this.#when.addEventListener("change", showClocks);
    showClocks();

    this.element = h(
      "fieldset",
      {},
      row(this.#resource.length > 1 && field("Doctor", this.#resource), field("Length", this.#length)),
      row(field("First day", this.#days[0]), field("Last day", this.#days[1])),
      row(field("Time of day", this.#when), start, end),
      this.#fixedWindows &&
        h("small", {}, `This pool gives one of the ${pool.window_length} slots nearest that time.`),
      h(
        "div",
        { class: "choices" },
        choice(this.#soonest, "Soonest"),
        ...choices,
        pool.notice_minutes !== null &&
          choice(this.#override, `Set aside the ${pool.notice_minutes} minutes' notice`),
      ),
    );
  }

  /** @returns {boolean} */
  get overridesNotice() {
    return this.#override.checked;
  }

  /** @returns {object} Fields of a request or a reschedule. What is not asked for is null, which clears it in a move. */
  read() {
    const windows = this.#windows();
    return {
      // `windows` would weaken the pool's guarantee, even with one item.
      ...(windows.length === 1 ? { window: windows[0] } : { windows }),
      resources: this.#resource.value ? [this.#resource.value] : null,
      minutes: Number(this.#length.value) || null,
      prefer: this.#soonest.checked ? "earliest" : null,
    };
  }

  /** @returns {object[]} A date alone is that day's start in `from`, and its end in `to`. */
  #windows() {
    const [first, last] = this.#days.map((input) => input.value);
    const when = this.#when.value;
    if (when === "any") return [{ from: first, to: last }];
    return datesFrom(first, last).map((date) => {
      if (when === "mornings") return { from: date, to: `${date}T${NOON}` };
      if (when === "afternoons") return { from: `${date}T${NOON}`, to: date };
      const from = this.#startOn(date);
      if (when === "around") return { around: from };
      if (when === "between") return { from, to: `${date}T${this.#clocks[1].value}` };
      const slots = Math.ceil(Number(this.#length.value) / this.#slotMinutes) || 1;
      return { from, to: addMinutes(from, slots * this.#slotMinutes) };
    });
  }

  /** A picked place keeps its offset, since its time may come twice when the clocks go back. @param {string} date */
  #startOn(date) {
    const [{ start }, clock] = [this.#wish, this.#clocks[0].value];
    return start && dateOf(start) === date && clockOf(start) === clock ? start : `${date}T${clock}`;
  }
}
