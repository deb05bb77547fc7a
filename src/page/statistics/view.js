// How a diary did in a chosen period, in a clinic's words.

/** @import { Pool, Stats, ViewContext } from "../types.js" */
import { get, poolPath } from "../api/client.js";
import { Heading } from "../pool/heading.js";
import { SlotDirectory } from "../pool/slot-directory.js";
import { inline, muted, required, submitButton } from "../ui/controls.js";
import { button, card, field, fill, form, h } from "../ui/dom.js";
import { Notice } from "../ui/notice.js";
import { addDays, monthOf, todayIn } from "../ui/time.js";
import { count, dayOf, number } from "../ui/words.js";
import { WHOLLY_INSIDE, score } from "./score.js";

/** @param {Stats} stats @returns {HTMLElement} */
function figures({ assigned, unmatched, minutes, minutes_at_most: most, more_at_most: more }) {
  const all = [
    [number(assigned), "visits booked", `${count(unmatched, "request")} got no place.`],
    [
      number(minutes ?? 0),
      "minutes used",
      `No arrangement of these requests uses more than ${number(most ?? 0)}.`,
    ],
    [
      more ? `At most ${number(more)}` : "No",
      "more would have fitted",
      "That is beside all who were booked, even if each had moved within the times they accepted.",
    ],
  ];
  return h(
    "div",
    { class: "figures" },
    ...all.map(([value, name, note]) =>
      h("p", { class: "card" }, h("span", {}, h("strong", {}, value), " ", name), h("small", {}, note)),
    ),
  );
}

/** @param {Pool} pool @param {ViewContext} context @returns {Promise<HTMLElement>} */
export async function statisticsView(pool, context) {
  const today = todayIn(pool.time_zone);
  const [dates, notice, results] = [
    [required("date", ""), required("date", "")],
    new Notice(),
    h("div", { class: "stack", "aria-live": "polite" }),
  ];

  async function show() {
    const [from, to] = dates.map((input) => input.value);
    notice.clear();
    fill(results, muted("Working it out…"));
    /** @type {Stats} */
    const stats = await get(`${poolPath(pool.id)}/stats`, { from, to }, context.left).finally(() =>
      fill(results),
    );
    const about = "Each policy is run on the same requests, in their order, with nobody moved.";
    fill(
      results,
      h("h2", {}, `${dayOf(from)} to ${dayOf(to)} ${to.slice(0, 4)}`),
      muted(WHOLLY_INSIDE),
      figures(stats),
      card("What each policy would have booked", muted(about), h("div", {}, ...score(pool, stats))),
    );
  }

  /** @param {string} first */
  function showMonth(first) {
    [dates[0].value, dates[1].value] = [first, addDays(monthOf(first, 1), -1)];
    notice.guard(show);
  }

  showMonth(monthOf(await new SlotDirectory(pool).nearestOpenDate(today)));
  const months = [
    button("Last month", () => showMonth(monthOf(today, -1))),
    button("This month", () => showMonth(monthOf(today))),
  ];
  const period = form(
    { class: "card", "aria-label": "Period" },
    () => notice.guard(show),
    inline(field("First day", dates[0]), field("Last day", dates[1]), submitButton("Show"), ...months),
    notice.element,
  );
  return h(
    "div",
    {},
    new Heading(pool, context.caller, "statistics").element,
    h("div", { class: "stack" }, period, results),
  );
}
