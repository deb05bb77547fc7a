// Asks for the days and times that suit a patient, and puts them as the API's windows.

/** @import { Pool } from "../types.js" */
import { required, row, select } from "../ui/controls.js";
import { field, h } from "../ui/dom.js";
import { clockOf, datesFrom, daysBetween } from "../ui/time.js";

/** As many as the API takes windows. */
const MOST_DAYS = 100;
const NOON = "12:00";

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

/** @param {HTMLInputElement[]} inputs @returns {string[]} */
export function eachDay([first, last]) {
  if (daysBetween(first.value, last.value) >= MOST_DAYS)
    throw new Error(`With a time of day, choose at most ${MOST_DAYS} days.`);
  return datesFrom(first.value, last.value);
}

/** @param {Pool} pool @param {string} date @param {string} [start] @returns {{ element: HTMLElement, read: () => object[] }} */
export function rangeFields({ window_length: length }, date, start) {
  const [days, clocks] = [
    dayInputs(date),
    [required("time", clockOf(start ?? null) || "09:00"), required("time", NOON)],
  ];
  const parts = {
    any: "Any time",
    mornings: "Mornings",
    afternoons: "Afternoons",
    between: "Between two times",
  };
  const when = select(Object.entries(length ? { around: "Around a time" } : parts));
  const ends = [field("Start", clocks[0]), field("End", clocks[1])];
  const showClocks = () => {
    ends[0].hidden = clocks[0].disabled = !["between", "around"].includes(when.value);
    ends[1].hidden = clocks[1].disabled = when.value !== "between";
  };
  when.addEventListener("change", showClocks);
  showClocks();

  // A date alone is that day's start in `from`, and its end in `to`.
  function read() {
    if (when.value === "any") return [{ from: days[0].value, to: days[1].value }];
    return eachDay(days).map((day) => {
      const [from, to, noon] = [clocks[0].value, clocks[1].value, NOON].map((clock) => `${day}T${clock}`);
      if (when.value === "around") return { around: from };
      return when.value === "between"
        ? { from, to }
        : when.value === "mornings"
          ? { from: day, to: noon }
          : { from: noon, to: day };
    });
  }

  const note =
    length !== null && h("small", {}, `This pool gives one of the ${length} slots nearest that time.`);
  return {
    element: h(
      "div",
      { class: "stack" },
      row(field("First day", days[0]), field("Last day", days[1])),
      row(field("Time of day", when), ...ends),
      note,
    ),
    read,
  };
}
