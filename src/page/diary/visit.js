// One request, and what can be done with it: confirm, move, make room, re-seat or cancel.

/** @import { Request } from "../types.js" */
/** @import { Workspace } from "./workspace.js" */
import { post, requestPath } from "../api/client.js";
import { cancelRequest, moveRequest } from "../pool/changing.js";
import { inline, muted, submitButton } from "../ui/controls.js";
import { button, form, h } from "../ui/dom.js";
import { dateOf } from "../ui/time.js";
import { isLive, requestName, statusName } from "../ui/words.js";
import { askedBy, givenTo, heldUntil } from "./describe.js";
import { showRoom } from "./room.js";
import { WishFields } from "./wish-fields.js";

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

/** @param {Workspace} workspace @param {Request} request */
function showMove(workspace, request) {
  const { pool, dialog } = workspace;
  const { slot, resources, minutes } = request;
  const date = slot ? dateOf(slot.start) : workspace.date;
  const fields = new WishFields(
    { ...workspace, date },
    { resource: slot?.resource ?? resources?.[0], minutes },
  );
  async function move() {
    const moved = await moveRequest(pool, request, fields.read(), fields.overridesNotice);
    workspace.finish(`Moved ${requestName(moved)}: ${givenTo(moved)}.`, "", moved.slot?.start);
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

/** Seeks a place for a request that has none, or whose doctor is away. @param {Workspace} workspace @param {Request} request */
export function showSeating(workspace, request) {
  const title = `${request.slot ? "Re-seat" : "Make room for"} ${requestName(request)}`;
  return showRoom(workspace, request, title, ...moveAndCancel(workspace, request));
}

/** @param {Workspace} workspace @param {Request} request @param {boolean} [stranded] Whether its doctor is away. */
export async function showVisit(workspace, request, stranded = false) {
  const { directory, dialog } = workspace;
  await directory.lookUp([request.window]);
  const pending = request.status === "pending";
  const facts = [
    [
      "Status",
      `${statusName(request)} ${pending ? heldUntil(request) : ""}${stranded ? ", during an absence" : ""}`,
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
        ...moveAndCancel(workspace, request),
      ),
  );
}
