// Books a visit, and says what can be done when nothing is free.

/** @import { Request } from "../types.js" */
/** @import { Wish } from "./wish-fields.js" */
/** @import { Workspace } from "./workspace.js" */
import { hasCode, poolPath, post, postOnce, requestPath } from "../api/client.js";
import {
  choice,
  inline,
  muted,
  referenceInput,
  resourceSelect,
  row,
  select,
  submitButton,
} from "../ui/controls.js";
import { button, field, form, h } from "../ui/dom.js";
import { count, requestName } from "../ui/words.js";
import { bookCourse } from "./course.js";
import { givenTo, heldUntil } from "./describe.js";
import { showRoom } from "./room.js";
import { WishFields } from "./wish-fields.js";

const MOST_VISITS = 25;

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
  const { pool, directory, dialog } = workspace;
  const [reference, hold, wait] = [
    referenceInput({ "data-first": true }),
    select(HOLDS),
    h("input", { type: "checkbox" }),
  ];
  const [also, visits] = [
    resourceSelect("Nothing else", directory.resources),
    h("input", { type: "number", min: 1, max: MOST_VISITS, value: 1, required: true }),
  ];
  const fields = new WishFields(workspace, wish, also);
  fields.picked.append(row(also.length > 2 && field("Also needs", also), field("Weekly visits", visits)));
  fields.ranged.append(choice(wait, "Wait if nothing is free"));
  const common = () => ({
    reference: reference.value.trim() || null,
    hold_seconds: Number(hold.value) || null,
  });
  /** The reference that the user has agreed to book again. @type {string | null} */
  let repeated = null;

  /** @param {boolean} waits @returns {Promise<Request>} */
  async function ask(waits) {
    const body = { ...(await fields.read()), ...common(), wait: waits };
    const query = `override=${fields.overridesNotice}&unique=${body.reference !== null && body.reference !== repeated}`;
    return postOnce(`${poolPath(pool.id)}/requests?${query}`, body).catch((error) => {
      if (!hasCode(error, "already_booked")) throw error;
      if (!confirm(`${body.reference} has a booking already, or is waiting for one. Book another?`))
        throw new Error(`${body.reference} has a booking already. Find shows it.`);
      repeated = body.reference;
      return ask(waits);
    });
  }

  /** @param {Request} unmatched */
  const withdraw = (unmatched) => post(`${requestPath(pool, unmatched)}/cancel?override=true`);

  async function bookSeveral() {
    const own = { ...fields.terms(), ...common() };
    if (also.value && !own.resources) throw new Error("Choose the practitioner too.");
    const parts = also.value ? [own, { ...own, resources: [also.value] }] : [own];
    const course = {
      first: await fields.picker.chosen(),
      visits: visits.valueAsNumber,
      parts,
      override: fields.overridesNotice,
    };
    const booked = await bookCourse(workspace, course).finally(() => fields.picker.refresh());
    workspace.finish(
      `Booked ${requestName(booked[0])}: ${count(course.visits, "visit")}.`,
      `${booked.map(givenTo).join("; ")}.`,
      booked[0].slot?.start,
    );
  }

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
    await withdraw(unmatched);
    finish(await ask(true));
  }

  async function book() {
    if (fields.isPicked && (also.value || visits.valueAsNumber > 1)) return bookSeveral();
    const request = await ask(!fields.isPicked && wait.checked);
    if (request.status !== "unmatched") return finish(request);
    if (fields.isPicked) {
      await withdraw(request);
      fields.picker.refresh();
      throw new Error("Someone else has just taken that time. These are free now.");
    }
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
