// The fields that describe opening hours, for a new pool or a growing one.

import { choice, namesIn, required, row, whole } from "../ui/controls.js";
import { field, h } from "../ui/dom.js";

const DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];

/** @typedef {{ element: HTMLFieldSetElement, read: () => object }} Fields */

/** @param {number} slotCount @returns {Fields} */
export function countFields(slotCount) {
  const [slots, capacity] = [whole(slotCount), whole(1)];
  return {
    element: h("fieldset", {}, row(field("Slots", slots), field("Places per slot", capacity))),
    read: () => ({ slots: slots.valueAsNumber, capacity: capacity.valueAsNumber }),
  };
}

/** @param {{ from: string, to: string, slotMinutes: number }} initial @returns {Fields} */
export function hoursFields(initial) {
  const [from, to] = [required("date", initial.from), required("date", initial.to)];
  const [open, close, minutes] = [
    required("time", "09:00"),
    required("time", "17:00"),
    whole(initial.slotMinutes),
  ];
  const days = DAYS.map((day, index) =>
    h("input", { type: "checkbox", value: day.toLowerCase(), checked: index < 5 }),
  );
  const resources = h("input", { placeholder: "Doctor A, Doctor B" });
  const weekdays = h(
    "div",
    { class: "choices", role: "group", "aria-label": "Open on" },
    ...days.map((box, index) => choice(box, DAYS[index])),
  );
  const element = h(
    "fieldset",
    {},
    field("Doctors or rooms", resources, "Separated by commas. Each adds one place to every slot."),
    row(field("First day", from), field("Last day", to)),
    weekdays,
    row(field("Opens", open), field("Closes", close), field("Slot minutes", minutes)),
  );
  // A single day is meant whichever weekday it is.
  element.addEventListener("input", () => (weekdays.hidden = from.value === to.value));

  const read = () => {
    const hours = {
      days: weekdays.hidden ? null : days.filter((box) => box.checked).map((box) => box.value),
      open: open.value,
      close: close.value,
      resources: namesIn(resources),
    };
    return {
      schedule: { from: from.value, to: to.value, slot_minutes: minutes.valueAsNumber, hours: [hours] },
    };
  };
  return { element, read };
}
