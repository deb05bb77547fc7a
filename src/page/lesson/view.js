// Steps through the hard instances, with up and down side by side.

/** @import { Case, Run } from "./cases.js" */
import { button, fill, h } from "../ui/dom.js";
import { Notice } from "../ui/notice.js";
import { CASES, run } from "./cases.js";
import { number } from "../ui/words.js";

/**
 * One row for each request: its window, and the slot that the rule gave it.
 * @param {string} title
 * @param {Case} lesson
 * @param {Run} result
 * @param {number} step How many requests have arrived.
 * @returns {HTMLElement}
 */
function panel(title, { slots, windows }, { given }, step) {
  const indices = Array.from({ length: slots }, (_, index) => index);
  const rows = windows.map(({ first, last }, request) => {
    const arrived = request < step;
    const cells = indices.map((slot) => {
      const taker = given.indexOf(slot);
      if (slot < first || slot > last) return h("td");
      if (arrived && taker === request) return h("td", { class: "got" }, "✓");
      const taken = arrived && taker >= 0 && taker < request;
      return h("td", { class: taken ? "taken" : "wanted" }, taken && "✕");
    });
    const lost = given[request] === null;
    const outcome = h(
      "td",
      { class: lost ? "outcome lost" : "outcome" },
      arrived && (lost ? "none" : `slot ${given[request]}`),
    );
    return h(
      "tr",
      { class: arrived ? null : "waiting" },
      h("th", { scope: "row" }, `#${request + 1}`),
      ...cells,
      outcome,
    );
  });
  const served = given.slice(0, step).filter((slot) => slot !== null).length;
  const head = h(
    "tr",
    {},
    h("th", {}, "Slot"),
    ...indices.map((slot) => h("th", { scope: "col" }, String(slot))),
    h("th", { class: "outcome" }, "Gets"),
  );
  return h(
    "section",
    { class: "card", "aria-label": title },
    h(
      "div",
      { class: "pager" },
      h("h2", {}, title),
      h("span", { class: "badge" }, `${served} of ${step} served`),
    ),
    h("table", { class: "steps" }, h("thead", {}, head), h("tbody", {}, ...rows)),
  );
}

/** @param {Case} lesson @param {Run[]} runs @param {number} step @returns {string} */
function narrate({ windows }, [up, down], step) {
  if (step === windows.length) {
    const { optimum, policies } = up.stats;
    return (
      `Hindsight would serve all ${optimum}. Up serves ${up.stats.assigned} and down ${down.stats.assigned}, so the ` +
      `coin serves ${number(policies.flip)} on average: ${Math.floor((100 * policies.flip) / optimum)}%.`
    );
  }
  const gives = (/** @type {Run} */ { given }) =>
    given[step - 1] === null ? "has nothing free" : `gives ${given[step - 1]}`;
  const { first, last } = windows[step - 1];
  return `Request ${step} of ${windows.length} accepts slots ${first} to ${last}. Up ${gives(up)}; down ${gives(down)}.`;
}

/** @returns {Promise<HTMLElement>} */
export async function lessonView() {
  const [story, panels] = [h("p", { class: "muted" }), h("div", { class: "pair" })];
  const [narration, notice] = [h("p", { class: "summary", "aria-live": "polite" }), new Notice()];
  let [lesson, step] = [CASES[0], 1];
  /** @type {Run[]} */
  let runs = [];

  const tabs = CASES.map((each, index) =>
    button(`${index + 1}. ${each.title}`, () => notice.guard(() => open(each))),
  );
  const back = button("Back", () => go(step - 1));
  const next = button(
    "Next request",
    () => (step < lesson.windows.length ? go(step + 1) : following().click()),
    { class: "primary" },
  );
  const end = button("Skip to the end", () => go(lesson.windows.length));
  const following = () => tabs[(CASES.indexOf(lesson) + 1) % CASES.length];

  /** @param {number} to */
  function go(to) {
    step = Math.max(to, 1);
    next.textContent = step < lesson.windows.length ? "Next request" : "Next example";
    fill(narration, narrate(lesson, runs, step));
    fill(
      panels,
      panel("↑ Up: earliest free", lesson, runs[0], step),
      panel("↓ Down: latest free", lesson, runs[1], step),
    );
  }

  /** @param {Case} chosen */
  async function open(chosen) {
    runs = await Promise.all([run(chosen, "up"), run(chosen, "down")]);
    lesson = chosen;
    notice.clear();
    tabs.forEach((tab, index) => tab.setAttribute("aria-pressed", String(CASES[index] === lesson)));
    fill(story, lesson.story);
    go(1);
  }
  await open(lesson);

  return h(
    "div",
    { class: "stack" },
    h(
      "div",
      {},
      h("h1", {}, "How Flip works"),
      h(
        "p",
        { class: "lead" },
        "Requests arrive one by one, and each accepts four slots in a row. Either rule alone can be led into " +
          "wasting almost half of the slots, but not both by the same demand. One coin, tossed once, picks the rule.",
      ),
      h("div", { class: "inline tabs", role: "group", "aria-label": "Example" }, ...tabs),
    ),
    story,
    h("div", { class: "stepper" }, h("div", { class: "inline" }, next, back, end), narration, notice.element),
    panels,
    h(
      "small",
      {},
      "✓ is the slot given, ✕ one already taken. This service made each decision just now, in pools that it then " +
        "deleted. The examples are from “Online Matching in Convex Bipartite Graphs” by Yilong Feng, Zhihao Gavin " +
        "Tang, Kangning Wang and Xiaowei Wu.",
    ),
  );
}
