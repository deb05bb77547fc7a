// Books a visit, and says what can be done when nothing is free.

/** @import { Request } from "../types.js" */
/** @import { Wish } from "./wish-fields.js" */
/** @import { Workspace } from "./workspace.js" */
import { poolPath, post, postOnce, requestPath } from "../api/client.js";
import { choice, inline, muted, referenceInput, row, select, submitButton } from "../ui/controls.js";
import { button, field, form, h } from "../ui/dom.js";
import { requestName } from "../ui/words.js";
import { givenTo, heldUntil } from "./describe.js";
import { showRoom } from "./room.js";
import { WishFields } from "./wish-fields.js";

/** In seconds. */
const HOLDS = [
  ["", "No, book it"],
  ["900", "15 minutes"],
  ["3600", "1 hour"],
  ["86400", "1 day"],
  ["604800", "1 week"],
];

/** @param {Workspace} workspace @param {Wish} [wish] */
export function showBooking(workspace, wish = {}) {
  const { pool, dialog } = workspace;
  const [reference, hold, wait] = [
    referenceInput({ "data-first": true }),
    select(HOLDS),
    h("input", { type: "checkbox" }),
  ];
  const fields = new WishFields(workspace, wish, choice(wait, "Wait if nothing is free"));

  /** @param {boolean} waits @returns {Promise<Request>} */
  const ask = (waits) =>
    postOnce(`${poolPath(pool.id)}/requests?override=${fields.overridesNotice}`, {
      ...fields.read(),
      reference: reference.value.trim() || null,
      wait: waits,
      hold_seconds: Number(hold.value) || null,
    });

  /** @param {Request} request */
  function finish(request) {
    const [name, { slot, status }] = [requestName(request), request];
    if (!slot)
      return workspace.finish(`${name} is on the waiting list.`, "It gets the first place that comes free.");
    const more = status === "pending" ? `Confirm it in time: it is held ${heldUntil(request)}.` : "";
    workspace.finish(
      `${status === "pending" ? "Held for" : "Booked"} ${name}: ${givenTo(request)}.`,
      more,
      slot.start,
    );
  }

  /** An unmatched request cannot start to wait, so a waiting one takes its place. @param {Request} unmatched */
  async function waitInstead(unmatched) {
    await post(`${requestPath(pool, unmatched)}/cancel?override=true`);
    finish(await ask(true));
  }

  async function book() {
    const request = await ask(wait.checked);
    if (request.status !== "unmatched") return finish(request);
    await showRoom(
      workspace,
      request,
      `Nothing is free for ${requestName(request)}`,
      button(
        "Put on the waiting list",
        dialog.guarded(() => waitInstead(request)),
      ),
      button("Try other times", showForm),
    );
  }

  const element = form(
    { class: "stack" },
    dialog.guarded(book),
    row(field("Reference", reference), field("Hold until confirmed", hold)),
    fields.element,
    inline(submitButton("Book"), muted("Use an id as the reference, never a name.")),
  );
  function showForm() {
    dialog.show("New booking", element);
  }
  showForm();
}
