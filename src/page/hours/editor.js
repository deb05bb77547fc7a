// The editor for a week's hours, used to create a pool and to change it.

/** @import { Line, Week } from "./week.js" */
import { Problem } from "../api/client.js";
import { choice, inline, muted, namesIn, required, row, whole } from "../ui/controls.js";
import { button, field, h } from "../ui/dom.js";
import { WEEKDAYS } from "../ui/words.js";

/** @param {Line} line @param {() => void} remove @returns {{ element: HTMLElement, read: () => Line }} */
function lineFields(line, remove) {
  const names = h("input", { value: line.names.join(", "), placeholder: "Doctor A, Room 1" });
  const [places, open, close] = [whole(null), required("time", line.open), required("time", line.close)];
  places.value = String(line.places || "");
  const showPlaces = () => (places.disabled = names.value.trim() !== "");
  names.addEventListener("input", showPlaces);
  showPlaces();
  const days = WEEKDAYS.map((_, day) => h("input", { type: "checkbox", checked: line.days.includes(day) }));
  const element = h(
    "div",
    { class: "hours-line", role: "group" },
    field("Practitioners or rooms", names),
    field("Or places", places),
    field("Opens", open),
    field("Closes", close),
    h("div", { class: "choices" }, ...days.map((box, day) => choice(box, WEEKDAYS[day]))),
    button("Remove", remove, { class: "quiet" }),
  );
  const listed = names.value;
  const read = () => ({
    // A name that the pool has may hold a comma.
    names: names.value === listed ? line.names : (namesIn(names) ?? []),
    places: places.valueAsNumber || 1,
    days: days.flatMap((box, day) => (box.checked ? [day] : [])),
    open: open.value,
    close: close.value,
  });
  return { element, read };
}

export class HoursEditor {
  #list = h("div", { class: "hours" });
  /** @type {ReturnType<typeof lineFields>[]} */
  #lines = [];
  #closed = h("input", { placeholder: "2036-12-25, 2036-12-26" });
  #add = button("Add a line", () => this.#addCopy());
  #dates;
  #slotMinutes;
  #gapMinutes;

  /** @param {string} from @param {string} to @param {Week} week */
  constructor(from, to, week) {
    this.#dates = [required("date", from), required("date", to)];
    this.#slotMinutes = whole(week.slotMinutes);
    this.#gapMinutes = h("input", { type: "number", min: 0, value: week.gapMinutes });
    week.lines.forEach((line) => this.#append(line));
    this.element = h(
      "div",
      { class: "stack" },
      row(
        field("First day", this.#dates[0]),
        field("Last day", this.#dates[1]),
        field("Slot minutes", this.#slotMinutes),
        field("Minutes between slots", this.#gapMinutes),
      ),
      muted(
        "Each line is one span of time, for those named or for a number of unnamed places. A visit takes as many slots as it needs.",
      ),
      this.#list,
      inline(this.#add),
      field("Closed on", this.#closed, "Optional. Dates such as holidays, separated by commas."),
    );
  }

  /** @returns {{ schedule: object }} */
  read() {
    const hours = this.#lines.map((fields) => {
      const { names, places, days, open, close } = fields.read();
      const staff = names.length ? { resources: names } : { capacity: places };
      // A time field cannot show 24:00.
      return {
        ...staff,
        days: days.map((day) => WEEKDAYS[day].toLowerCase()),
        open,
        close: close === "00:00" ? "24:00" : close,
      };
    });
    const [from, to] = this.#dates.map((input) => input.value);
    return {
      schedule: {
        from,
        to,
        slot_minutes: this.#slotMinutes.valueAsNumber,
        gap_minutes: this.#gapMinutes.valueAsNumber || 0,
        hours,
        closed: namesIn(this.#closed),
      },
    };
  }

  /** Throws a refusal again, with the line that it is about. @param {unknown} error @returns {never} */
  static explain(error) {
    const index = error instanceof Problem && /^\/schedule\/hours\/(\d+)/.exec(error.pointer)?.[1];
    throw index ? new Error(`Line ${Number(index) + 1}: ${error.message}`) : error;
  }

  /** The usual second line is the same people's afternoon. */
  #addCopy() {
    const last = this.#lines.at(-1)?.read() ?? { names: [], places: 1, days: [0, 1, 2, 3, 4] };
    this.#append({ ...last, open: "13:00", close: "17:00" });
    this.#lines.at(-1)?.element.querySelector("input")?.focus();
  }

  /** @param {Line} line */
  #append(line) {
    const fields = lineFields(line, () => {
      this.#lines = this.#lines.filter((other) => other !== fields);
      fields.element.remove();
      this.#renumber();
      this.#add.focus();
    });
    this.#lines.push(fields);
    this.#list.append(fields.element);
    this.#renumber();
  }

  #renumber() {
    this.#lines.forEach(({ element }, index) => element.setAttribute("aria-label", `Line ${index + 1}`));
    this.#list.dispatchEvent(new Event("input", { bubbles: true }));
  }
}
