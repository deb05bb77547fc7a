// The lists beside the diary. They cover every day, since each is work still to be done.

/** @import { Request } from "../types.js" */
/** @import { Absence, Day } from "./read-day.js" */
/** @import { Workspace } from "./workspace.js" */
import { action, item, itemList, muted } from "../ui/controls.js";
import { card, h } from "../ui/dom.js";
import { joined, number, placeName, requestName } from "../ui/words.js";
import { absentName, liftAbsence } from "./absence.js";
import { askedBy, heldUntil } from "./describe.js";
import { MOST_LISTED } from "./read-day.js";
import { cancelVisit, confirmHold, showSeating } from "./visit.js";

/** @typedef {Record<string, (workspace: Workspace, request: Request) => Promise<unknown>>} Tasks By their verbs. */

/** @param {Workspace} workspace @param {Request} request @param {string} detail @param {Tasks} tasks @returns {HTMLElement} */
function requestItem(workspace, request, detail, tasks) {
  const name = requestName(request);
  const actions = Object.entries(tasks).map(([verb, task]) =>
    action(verb, name, () => workspace.attempt(() => task(workspace, request))),
  );
  return item(name, detail, ...actions);
}

/** @param {Workspace} workspace @param {Absence} absence @returns {HTMLElement} */
function absenceItem(workspace, { block, stranded }) {
  const [who, when] = [absentName(block), workspace.directory.nameOf(block.window)];
  const lift = action("Lift", `the absence of ${who}, ${when}`, () =>
    workspace.attempt(() => liftAbsence(workspace, block)),
  );
  const calls = stranded.map((request) =>
    requestItem(workspace, request, placeName(request.slot), { "Re-seat": showSeating }),
  );
  const unnamed = block.still_assigned_count - stranded.length;
  const element = item(
    who,
    joined(when, calls.length ? `${number(block.still_assigned_count)} to ring` : "nobody to ring"),
    lift,
  );
  const more = unnamed > 0 && h("li", {}, muted(`And ${number(unnamed)} more, once these are done.`));
  if (calls.length)
    element.append(h("ul", { class: "records calls", "aria-label": `To ring for ${who}` }, ...calls, more));
  return element;
}

/** @param {string} title @param {HTMLElement[]} items @param {string} whenEmpty @returns {HTMLElement} */
const list = (title, items, whenEmpty) =>
  card(
    title,
    itemList(items, whenEmpty),
    items.length === MOST_LISTED && muted(`These are the first ${MOST_LISTED}.`),
  );

/** @param {Workspace} workspace @param {Day} day @returns {HTMLElement[]} */
export function workLists(workspace, { absences, holds, waiting }) {
  /** @param {Request} request */
  const holdItem = (request) =>
    requestItem(workspace, request, `${placeName(request.slot)}\nHeld ${heldUntil(request)}`, {
      Confirm: confirmHold,
      Release: cancelVisit,
    });
  /** @param {Request} request */
  const waitingItem = (request) =>
    requestItem(workspace, request, askedBy(request, workspace.directory), {
      "Make room": showSeating,
      Remove: cancelVisit,
    });
  return [
    list(
      "Absences",
      absences.map((absence) => absenceItem(workspace, absence)),
      "Nobody is away.",
    ),
    list("Holds", holds.map(holdItem), "Nothing waits to be confirmed."),
    list("Waiting list", waiting.map(waitingItem), "Nobody is waiting."),
  ];
}
