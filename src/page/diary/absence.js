// Records an absence as a block, and lifts it again.

/** @import { Block } from "../types.js" */
/** @import { Workspace } from "./workspace.js" */
import { poolPath, postOnce, send } from "../api/client.js";
import { strandedBy } from "../pool/stranded.js";
import { inline, muted, resourceSelect, row, select, submitButton } from "../ui/controls.js";
import { field, form, h } from "../ui/dom.js";
import { count, number, requestName } from "../ui/words.js";
import { dayInputs, eachDay } from "./ranges.js";

const NAMED_AT_ONCE = 8;

/** @param {Block} block @returns {string} */
export const absentName = (block) => block.resource ?? "Everyone";

/** @param {Workspace} workspace @param {Block[]} blocks @returns {Promise<string>} */
async function whomToRing({ pool, directory }, blocks) {
  await directory.lookUp(blocks.map(({ window }) => window));
  const stranded = await Promise.all(blocks.map((block) => strandedBy(pool, directory, block)));
  const names = stranded.flat().slice(0, NAMED_AT_ONCE).map(requestName);
  const others = blocks.reduce((sum, block) => sum + block.still_assigned_count, 0) - names.length;
  if (!names.length) return "Nobody is booked then.";
  return `Ring ${names.join(", ")}${others ? ` and ${number(others)} more` : ""}. They are listed under Absences.`;
}

/** @param {Workspace} workspace */
export function showAbsence(workspace) {
  const { pool, directory, dialog, date } = workspace;
  const who = resourceSelect("Everyone", directory.resources, directory.resources[0]);
  who.dataset.first = "";
  /** @type {Map<string, Block>} */
  const made = new Map();
  const [days, clocks] = [dayInputs(date), [h("input", { type: "time" }), h("input", { type: "time" })]];

  const span = select([
    ["daily", "Between those times on each day"],
    ["whole", "Without a break, from the first day to the last"],
  ]);
  const spanField = field("Away", span);
  const isDaily = () => !spanField.hidden && span.value === "daily";
  const showSpan = () =>
    (spanField.hidden = days[0].value === days[1].value || clocks.every((clock) => !clock.value));

  async function record() {
    const ends = isDaily() ? eachDay(days).map((day) => [day, day]) : [days.map((day) => day.value)];
    /** @type {Block[]} */
    const blocks = [];
    for (const pair of ends) {
      const [from, to] = pair.map((day, end) => [day, clocks[end].value].filter(Boolean).join("T"));
      const body = { window: { from, to }, resource: who.value || null };
      // If a later day fails, sending the form again must not record this one twice.
      /** @type {Block} */
      const block = made.get(JSON.stringify(body)) ?? (await postOnce(`${poolPath(pool.id)}/blocks`, body));
      made.set(JSON.stringify(body), block);
      blocks.push(block);
    }
    // The blocks stand even if these reads fail, so their failure must not invite more.
    const more = await whomToRing(workspace, blocks).catch(() => "Whom to ring is listed under Absences.");
    const again = blocks.length > 1 ? `, and likewise on ${count(blocks.length - 1, "more day")}` : "";
    workspace.finish(
      `${absentName(blocks[0])} is away ${directory.nameOfBlock(blocks[0])}${again}.`,
      more,
      blocks[0].window && blocks[0].from,
    );
  }

  const element = form(
    { class: "stack" },
    dialog.guarded(record),
    field("Who is away", who),
    row(field("First day", days[0]), field("Leaves at", clocks[0])),
    row(field("Last day", days[1]), field("Back at", clocks[1])),
    spanField,
    muted("Leave the times empty for whole days. Nobody is moved: you get a list of whom to ring."),
    inline(submitButton("Record the absence")),
  );
  element.addEventListener("input", showSpan);
  showSpan();
  dialog.show("New absence", element);
}

/** @param {Workspace} workspace @param {Block} block */
export async function liftAbsence(workspace, block) {
  const name = `${absentName(block)}, ${workspace.directory.nameOfBlock(block)}`;
  if (!confirm(`Lift the absence of ${name}? Its places go to those who wait.`)) return;
  await send("DELETE", `${poolPath(workspace.pool.id)}/blocks/${block.id}`);
  workspace.finish("The absence is lifted.");
}
