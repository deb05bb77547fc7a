// Finds the requests that have a reference, on any day.

/** @import { Request } from "../types.js" */
/** @import { Workspace } from "./workspace.js" */
import { getAll, poolPath } from "../api/client.js";
import { action, item, itemList, muted, referenceInput } from "../ui/controls.js";
import { form, h } from "../ui/dom.js";
import { statusName } from "../ui/words.js";
import { askedBy, givenTo } from "./describe.js";
import { showVisit } from "./visit.js";

const MOST_FOUND = 50;

/** @param {Workspace} workspace @param {string} reference */
async function showFound(workspace, reference) {
  const { pool, directory, dialog } = workspace;
  /** @type {Request[]} */
  const found = await getAll(`${poolPath(pool.id)}/requests`, { reference, order: "desc" }, MOST_FOUND);
  await directory.lookUp(found.filter(({ slot }) => !slot).map(({ window }) => window));
  const items = found.map((request) => {
    const title = givenTo(request) || askedBy(request, directory);
    return item(
      title,
      statusName(request),
      action(
        "Open",
        title,
        dialog.guarded(() => showVisit(workspace, request)),
      ),
    );
  });
  dialog.show(
    `Requests for ${reference}`,
    itemList(items, "None has exactly this reference."),
    found.length === MOST_FOUND && muted(`These are the latest ${MOST_FOUND}.`),
  );
}

/** @param {Workspace} workspace @returns {HTMLElement} */
export function searchForm(workspace) {
  const wanted = referenceInput({
    type: "search",
    required: true,
    placeholder: "Reference",
    "aria-label": "Find by reference",
  });
  const find = () => workspace.attempt(() => showFound(workspace, wanted.value.trim()));
  return form({ class: "search", role: "search" }, find, wanted, h("button", {}, "Find"));
}
