// The fields that describe numbered slots, for a new pool or a growing one.

import { row, whole } from "../ui/controls.js";
import { field } from "../ui/dom.js";

/** @param {number} slotCount @param {number} places @returns {{ element: HTMLElement, read: () => object }} */
export function countFields(slotCount, places) {
  const [slots, capacity] = [whole(slotCount), whole(places)];
  return {
    element: row(field("Slots", slots), field("Places per slot", capacity)),
    read: () => ({ slots: slots.valueAsNumber, capacity: capacity.valueAsNumber }),
  };
}
