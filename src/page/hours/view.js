// Changes a pool's hours, after showing what that would do.

/** @import { Caller, ChangedHours, Pool, Slot } from "../types.js" */
import { getAll, hasCode, poolPath, send } from "../api/client.js";
import { Heading, poolAddress } from "../pool/heading.js";
import { SlotDirectory } from "../pool/slot-directory.js";
import { requestsNamed } from "../pool/stranded.js";
import { inline, item, itemList, muted, submitButton } from "../ui/controls.js";
import { button, card, fill, form, h } from "../ui/dom.js";
import { Notice } from "../ui/notice.js";
import { addDays, dateOf, daysBetween, instantOf, todayIn } from "../ui/time.js";
import { count, dayOf, number, placeName, requestName } from "../ui/words.js";
import { HoursEditor } from "./editor.js";
import { weekOf } from "./week.js";

/** How far ahead a diary's end is sought. */
const CENTURY_DAYS = 36_525;
/** Eight days of one-minute slots. */
const MOST_SLOTS = 12_000;

/** It starts as the next open week stands, for the rest of the diary. @param {Pool} pool @returns {Promise<[HoursEditor, string]>} */
async function editorFor(pool) {
  const [directory, tomorrow] = [new SlotDirectory(pool), addDays(todayIn(pool.time_zone), 1)];
  const last = (await directory.lastDateBefore(addDays(tomorrow, CENTURY_DAYS))) ?? tomorrow;
  const next = await directory.nearestOpenDate(tomorrow);
  const first = daysBetween(next, last) < 6 ? addDays(last, -6) : next;
  /** @type {Slot[]} */
  const listed = await getAll(
    `${poolPath(pool.id)}/slots`,
    { from: first, to: addDays(first, 7) },
    MOST_SLOTS,
  );
  const slots = listed.filter(({ start, capacity }) => capacity > 0 && daysBetween(first, start) < 7);
  const week = slots.length ? weekOf(slots) : { slotMinutes: 5, gapMinutes: 0, lines: [] };
  const from = next < tomorrow ? tomorrow : next;
  return [new HoursEditor(from, last < from ? addDays(from, 27) : last, week), first];
}

/** @param {Pool} pool @param {string[]} ids @param {number} total @returns {Promise<HTMLElement>} */
async function ringList(pool, ids, total) {
  const requests = await requestsNamed(pool, ids);
  requests.sort((a, b) => instantOf(a.slot?.start ?? null) - instantOf(b.slot?.start ?? null));
  const items = requests.map((request) => {
    const date = dateOf(request.slot?.start ?? null);
    return item(
      requestName(request),
      placeName(request.slot),
      h(
        "a",
        { href: poolAddress(pool, "day", date), target: "_blank", rel: "opener" },
        `Open ${dayOf(date)}`,
      ),
    );
  });
  return h(
    "div",
    {},
    items.length > 0 && h("h3", {}, "Whom to ring"),
    itemList(items, "Nobody needs to be rung."),
    total > items.length && muted(`And ${number(total - items.length)} more.`),
  );
}

/** @param {Pool} pool @param {Caller} caller @returns {Promise<HTMLElement>} */
export async function hoursView(pool, caller) {
  const [[editor, shown], notice, outcome] = [await editorFor(pool), new Notice(), h("div")];
  const save = button("Save the hours", () => notice.guard(() => apply(false)), {
    class: "primary",
    hidden: true,
  });
  const check = submitButton("Check the change");

  function startOver() {
    [save.hidden, check.hidden] = [true, false];
    notice.clear();
    fill(outcome);
  }

  /** @param {boolean} isDryRun */
  async function apply(isDryRun) {
    const body = editor.read();
    try {
      /** @type {ChangedHours} */
      const change = await (
        await send("PUT", `${poolPath(pool.id)}/slots?dry_run=${isDryRun}`, { body })
      ).json();
      const list = await ringList(pool, change.still_assigned, change.still_assigned_count);
      if (JSON.stringify(body) !== JSON.stringify(editor.read())) return startOver();
      const [added, withdrawn] = [change.added_places, change.withdrawn_places].map((places) =>
        count(places, "place"),
      );
      const more = change.still_assigned_count
        ? `Nobody is moved: ${count(change.still_assigned_count, "visit")} outside these hours will be marked Ring in the diary.`
        : "";
      notice.show(
        isDryRun ? "info" : "good",
        isDryRun
          ? `This would add ${added} and withdraw ${withdrawn}.`
          : `Added ${added} and withdrew ${withdrawn}.`,
        more,
      );
      fill(outcome, list);
      [save.hidden, check.hidden] = [!isDryRun, isDryRun];
      (isDryRun ? save : check).focus();
    } catch (error) {
      if (hasCode(error, "places_in_use"))
        fill(outcome, await ringList(pool, error.requests, error.requests.length));
      HoursEditor.explain(error);
    }
  }

  const element = form(
    { class: "stack" },
    () => notice.guard(() => apply(true)),
    editor.element,
    inline(check, save),
    notice.element,
    outcome,
  );
  element.addEventListener("input", startOver);
  const about = `These are the hours of the seven days from ${dayOf(shown)}. Saving gives every date from the first day to the last exactly the hours below. To extend the diary, choose a later last day.`;
  return h(
    "div",
    {},
    new Heading(pool, caller, "hours").element,
    card("Opening hours", muted(about), element),
  );
}
