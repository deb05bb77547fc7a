// One request, and what can be done with it: confirm, move, lengthen, make room, re-seat or cancel.

/** @import { Request } from "../types.js" */
/** @import { Workspace } from "./workspace.js" */
import { post, requestPath } from "../api/client.js";
import { cancelRequest, despiteNotice, moveRequest } from "../pool/changing.js";
import { inline, muted, submitButton } from "../ui/controls.js";
import { button, field, form, h } from "../ui/dom.js";
import { minutesOf } from "../ui/time.js";
import { isLive, requestName, statusName } from "../ui/words.js";
import { askedBy, givenTo, heldUntil } from "./describe.js";
import { showRoom } from "./room.js";
import { WishFields, lengthInput } from "./wish-fields.js";

/** @param {Workspace} workspace @param {Request} request */
export async function cancelVisit(workspace, request) {
  const outcome = await cancelRequest(workspace.pool, request);
  if (outcome) workspace.finish(...outcome);
}

/** @param {Workspace} workspace @param {Request} request */
export async function confirmHold(workspace, request) {
  /** @type {Request} */
  const confirmed = await post(`${requestPath(workspace.pool, request)}/confirm`);
  workspace.finish(`Confirmed ${requestName(confirmed)}: ${givenTo(confirmed)}.`);
}

/** @param {Request} request @returns {string} */
const lateQuestion = (request) =>
  `${requestName(request)} has begun, or its notice has passed. Change it anyway?`;

/** @param {Workspace} workspace @param {Request} request @param {number} minutes */
async function resize(workspace, request, minutes) {
  const changed = await despiteNotice(lateQuestion(request), (override) =>
    moveRequest(workspace.pool, request, { minutes }, override),
  );
  if (changed) workspace.finish(`${requestName(changed)} is now ${givenTo(changed)}.`);
}

/** @param {Workspace} workspace @param {Request} request @param {number} minutes */
function showLength(workspace, request, minutes) {
  const length = lengthInput(minutes);
  length.dataset.first = "";
  const save = workspace.dialog.guarded(() => resize(workspace, request, length.valueAsNumber));
  workspace.dialog.show(
    `Length of ${requestName(request)}`,
    muted(`Now ${givenTo(request)}. It keeps its start.`),
    form({ class: "inline" }, save, field("Minutes", length), submitButton("Save")),
  );
}

/** @param {Workspace} workspace @param {Request} request */
function showMove(workspace, request) {
  const { pool, dialog } = workspace;
  const { slot, resources, minutes } = request;
  const wish = {
    start: slot?.start ?? undefined,
    resource: slot?.resource ?? resources?.[0],
    minutes: minutes ?? (slot && minutesOf(slot)),
    insteadOf: request.id,
  };
  const fields = new WishFields(workspace, wish);

  async function move() {
    const [body, terms] = [await fields.read(), fields.terms()];
    const stays =
      fields.isPicked &&
      (await fields.picker.chosen()).start === slot?.start &&
      (terms.resources?.[0] ?? null) === slot.resource;
    if (stays) return resize(workspace, request, terms.minutes);
    const moved = await despiteNotice(lateQuestion(request), (override) =>
      moveRequest(pool, request, body, override || fields.overridesNotice),
    ).finally(() => fields.picker.refresh());
    if (moved) workspace.finish(`Moved ${requestName(moved)}: ${givenTo(moved)}.`, "", moved.slot?.start);
  }
  dialog.show(
    `Move ${requestName(request)}`,
    slot && muted(`Now ${givenTo(request)}. It stays there if nothing else is free.`),
    form({ class: "stack" }, dialog.guarded(move), fields.element, inline(submitButton("Move"))),
  );
}

/** @param {Workspace} workspace @param {Request} request @returns {HTMLElement[]} */
const moveAndCancel = (workspace, request) => [
  button("Choose another time", () => showMove(workspace, request)),
  button(
    request.slot ? "Cancel the visit" : "Cancel the request",
    workspace.dialog.guarded(() => cancelVisit(workspace, request)),
  ),
];

/** Seeks a place for a request that has none, or whose place is out of use. @param {Workspace} workspace @param {Request} request */
export function showSeating(workspace, request) {
  const title = `${request.slot ? "Re-seat" : "Make room for"} ${requestName(request)}`;
  return showRoom(workspace, request, title, ...moveAndCancel(workspace, request));
}

/** @param {Workspace} workspace @param {Request} request @param {boolean} [stranded] Whether its place is blocked or withdrawn. */
export async function showVisit(workspace, request, stranded = false) {
  const { directory, dialog } = workspace;
  await directory.lookUp([request.window]);
  const [pending, { slot }] = [request.status === "pending", request];
  const facts = [
    [
      "Status",
      `${statusName(request)} ${pending ? heldUntil(request) : ""}${stranded ? ", but its place is out of use" : ""}`,
    ],
    ["Place", givenTo(request)],
    ["Asked for", askedBy(request, directory)],
  ].filter(([, value]) => value);
  const seat = dialog.guarded(() => showSeating(workspace, request));
  dialog.show(
    requestName(request),
    h("dl", { class: "facts" }, ...facts.flatMap(([name, value]) => [h("dt", {}, name), h("dd", {}, value)])),
    isLive(request) &&
      inline(
        pending &&
          button(
            "Confirm",
            dialog.guarded(() => confirmHold(workspace, request)),
            { class: "primary" },
          ),
        (stranded || !request.slot) && button(stranded ? "Re-seat" : "Make room", seat, { class: "primary" }),
        slot && !stranded && button("Change length", () => showLength(workspace, request, minutesOf(slot))),
        ...moveAndCancel(workspace, request),
      ),
  );
}
