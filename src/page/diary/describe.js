// A request in a receptionist's words.

/** @import { SlotDirectory } from "../pool/slot-directory.js" */
/** @import { Request } from "../types.js" */
import { count, dayOf, joined, periodName, timeOf } from "../ui/words.js";

/** @param {Request} request @returns {string} The time and practitioner that it was given. */
export const givenTo = ({ slot }) => (slot ? joined(periodName(slot), slot.resource) : "");

/** @param {Request} request @param {SlotDirectory} directory @returns {string} */
export function askedBy({ window, windows, resources, minutes }, directory) {
  const parts = windows && windows.length > 1 && `${count(windows.length, "part")} of that time`;
  return joined(
    directory.nameOf(window),
    parts,
    resources?.join(" or "),
    minutes !== null && `${minutes} minutes`,
  );
}

/** @param {Request} request @returns {string} */
export const heldUntil = ({ expires_at: end }) => (end ? `until ${dayOf(end)}, ${timeOf(end)}` : "");
