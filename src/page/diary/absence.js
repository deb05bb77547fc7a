// Records an absence as a block, and lifts it again.

/** @import { Block } from "../types.js" */
/** @import { Workspace } from "./workspace.js" */
import { poolPath, postOnce, send } from "../api/client.js";
import { strandedBy } from "../pool/stranded.js";
import { inline, muted, resourceSelect, row, submitButton } from "../ui/controls.js";
import { field, form, h } from "../ui/dom.js";
import { number, requestName } from "../ui/words.js";
import { dayInputs } from "./wish-fields.js";

const NAMED_AT_ONCE = 8;

/** @param {Block} block @returns {string} */
export const absentName = (block) => block.resource ?? "Everyone";

/** @param {Workspace} workspace @param {Block} block @returns {Promise<string>} */
async function whomToRing({ pool, directory }, block) {
  const names = (await strandedBy(pool, directory, block)).slice(0, NAMED_AT_ONCE).map(requestName);
  const others = block.still_assigned_count - names.length;
  if (!names.length) return "Nobody is booked then.";
  return `Ring ${names.join(", ")}${others ? ` and ${number(others)} more` : ""}. They are listed under Absences.`;
}

/** @param {Workspace} workspace */
export function showAbsence(workspace) {
  const { pool, directory, dialog, date } = workspace;
  const who = resourceSelect("Everyone", directory.resources, directory.resources[0]);
  who.dataset.first = "";
  const [days, clocks] = [dayInputs(date), [h("input", { type: "time" }), h("input", { type: "time" })]];

  async function record() {
    const [from, to] = days.map((day, end) => [day.value, clocks[end].value].filter(Boolean).join("T"));
    /** @type {Block} */
    const block = await postOnce(`${poolPath(pool.id)}/blocks`, {
      window: { from, to },
      resource: who.value || null,
    });
    // The block stands even if these reads fail, so their failure must not invite a second one.
    const more = await directory
      .lookUp([block.window])
      .then(() => whomToRing(workspace, block))
      .catch(() => "Whom to ring is listed under Absences.");
    workspace.finish(`${absentName(block)} is away ${directory.nameOf(block.window)}.`, more, from);
  }

  const element = form(
    { class: "stack" },
    dialog.guarded(record),
    field("Who is away", who),
    row(field("First day", days[0]), field("Leaves at", clocks[0])),
    row(field("Last day", days[1]), field("Back at", clocks[1])),
    muted("Leave the times empty for whole days. Nobody is moved: you get a list of whom to ring."),
    inline(submitButton("Record the absence")),
  );
  dialog.show("New absence", element);
}

/** @param {Workspace} workspace @param {Block} block */
export async function liftAbsence(workspace, block) {
  const name = `${absentName(block)}, ${workspace.directory.nameOf(block.window)}`;
  if (!confirm(`Lift the absence of ${name}? Its places go to those who wait.`)) return;
  await send("DELETE", `${poolPath(workspace.pool.id)}/blocks/${block.id}`);
  workspace.finish("The absence is lifted.");
}
