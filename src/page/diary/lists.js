// The lists beside the diary. They cover every day, since each is work still to be done.

/** @import { Request } from "../types.js" */
/** @import { Absence, Day } from "./read-day.js" */
/** @import { Workspace } from "./workspace.js" */
import { action, item, itemList, muted } from "../ui/controls.js";
import { fillIfChanged, h } from "../ui/dom.js";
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
  const [who, when] = [absentName(block), workspace.directory.nameOfBlock(block)];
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

/** On a narrow screen it starts folded, so that the diary is not far below. */
class WorkList {
  #count = h("span", { class: "badge" });
  #body = h("div");
  #whenEmpty;

  /** @param {string} title @param {string} whenEmpty */
  constructor(title, whenEmpty) {
    this.#whenEmpty = whenEmpty;
    this.element = h(
      "details",
      { class: "card", open: matchMedia("(width > 60rem)").matches },
      h("summary", {}, h("h2", {}, title), " ", this.#count),
      this.#body,
    );
  }

  /** @param {unknown} data What the items act on. @param {HTMLElement[]} items */
  show(data, items) {
    this.#count.textContent = number(items.length);
    this.#count.hidden = !items.length;
    fillIfChanged(
      this.#body,
      data,
      h(
        "div",
        {},
        itemList(items, this.#whenEmpty),
        items.length === MOST_LISTED && muted(`These are the first ${MOST_LISTED}.`),
      ),
    );
  }
}

/** @param {Workspace} workspace @returns {{ elements: HTMLElement[], show: (day: Day) => void }} */
export function workLists(workspace) {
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
  const lists = [
    new WorkList("Absences", "Nobody is away."),
    new WorkList("Holds", "Nothing waits to be confirmed."),
    new WorkList("Waiting list", "Nobody is waiting."),
  ];
  /** @param {Day} day */
  function show({ absences, holds, waiting }) {
    lists[0].show(
      absences,
      absences.map((absence) => absenceItem(workspace, absence)),
    );
    lists[1].show(holds, holds.map(holdItem));
    lists[2].show(waiting, waiting.map(waitingItem));
  }
  return { elements: lists.map(({ element }) => element), show };
}
