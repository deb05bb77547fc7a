// What the pool has served, against the optimum and the other policies.

/** @import { Pool, Stats } from "../types.js" */
import { h } from "../ui/dom.js";
import { number } from "../ui/words.js";

/** What the statistics of a period count. */
export const WHOLLY_INSIDE =
  "Requests that were cancelled, or that also accepted a time on other dates, are left out.";

/** Rounded down, so as never to claim too much. @param {number} share @returns {string} */
const percent = (share) => `${number(Math.floor(1000 * share + 1e-9) / 10)}%`;

/** @param {Pool} pool @param {Stats} stats @returns {import("../ui/dom.js").Child[]} */
export function score(pool, stats) {
  const { assigned, optimum, policies, guarantee, optimum_is_exact: exact, optimum_at_most: bound } = stats;
  /** @param {string} label @param {number} served @param {string} [kind] */
  const bar = (label, served, kind) => {
    const track = h("span", { class: "track", "aria-hidden": "true" });
    track.style.setProperty("--share", `${(100 * served) / bound}%`);
    return h("li", { class: kind }, h("span", {}, label), track, h("span", {}, number(served)));
  };
  const chart = h(
    "ul",
    { class: "chart", "aria-label": "Requests served" },
    !exact && bar("At most", bound, "best"),
    bar(exact ? "Optimum" : "Best known", optimum, "best"),
    bar("This pool", assigned, "own"),
    policies.learn !== undefined && bar("Learn", policies.learn),
    bar("Up", policies.up),
    bar("Down", policies.down),
    bar("Flip, mean", policies.flip),
    bar("Ranking", policies.ranking),
    bar("Balance", policies.balance),
  );
  const served = `${number(assigned)} of ${exact ? "the" : "at most"} ${number(bound)} that hindsight could serve`;
  const share = `${exact ? "" : "At least "}${percent(assigned / bound)}`;
  const tally = { Requests: stats.requests, Unmatched: stats.unmatched, "Free places": stats.free };
  const onAverage =
    pool.policy === "ranking" || (pool.policy === "flip" && (guarantee.ratio ?? 0) > 0.5)
      ? " on average"
      : "";
  const promise =
    guarantee.ratio === null ? "No guarantee" : `Guarantee: ${percent(guarantee.ratio)}${onAverage}`;
  return [
    stats.ratio !== null && h("p", { class: "headline" }, h("strong", {}, share), served),
    stats.ratio !== null && chart,
    !stats.policies_are_exact && h("small", {}, "The policies count longer visits where they stand."),
    h(
      "dl",
      { class: "tally" },
      ...Object.entries(tally).map(([name, value]) =>
        h("div", {}, h("dt", {}, name), h("dd", {}, number(value))),
      ),
    ),
    h("p", { class: "guarantee" }, h("strong", {}, promise), h("small", {}, guarantee.note)),
  ];
}
