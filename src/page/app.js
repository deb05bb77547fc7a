// Shows the view that the address names.

/** @import { Caller, Pool, ViewContext } from "./types.js" */
import { adminView } from "./admin/view.js";
import { keysView } from "./admin/keys.js";
import { isAdmin, isAdminOfAll, readCaller } from "./api/caller.js";
import { Problem, accessKey, get, poolPath } from "./api/client.js";
import { diaryView } from "./diary/view.js";
import { homeView } from "./home/view.js";
import { hoursView } from "./hours/view.js";
import { lessonView } from "./lesson/view.js";
import { signInView } from "./sign-in.js";
import { statisticsView } from "./statistics/view.js";
import { muted } from "./ui/controls.js";
import { button, fill, h } from "./ui/dom.js";
import { Notice } from "./ui/notice.js";
import { isDate } from "./ui/time.js";
import { weekView } from "./week/view.js";

/** @param {string} selector @returns {HTMLElement} */
const find = (selector) => /** @type {HTMLElement} */ (document.querySelector(selector));

const main = find("main");
let current = new AbortController();

/** @param {boolean} allowed @param {string} key The kind that the view needs. */
function demand(allowed, key) {
  if (!allowed) throw new Error(`This view needs ${key}.`);
}

/** @param {ViewContext} context @returns {Promise<HTMLElement>} */
async function chooseView(context) {
  const [, section, id, view, date] = location.hash.split("/");
  if (section === "keys" || view === "admin" || view === "hours")
    demand(isAdmin(context.caller), "an admin key");
  if (section === "keys") return keysView(context.caller);
  if (section === "flip") {
    demand(isAdminOfAll(context.caller), "an admin key for all pools, since it makes pools of its own");
    return lessonView();
  }
  if (section !== "pools" || !id) return homeView(context.caller);

  if (date && !isDate(date)) throw new Error(`${date} is not a date such as 2036-06-02.`);
  /** @type {Pool} */
  const pool = await get(poolPath(id));
  if (view === "admin") return adminView(pool, context.caller);
  if (view === "hours" && pool.timed) return hoursView(pool, context.caller);
  if (view === "statistics" && pool.timed) return statisticsView(pool, context);
  return (view === "day" && pool.timed ? diaryView : weekView)(pool, context, date || undefined);
}

/** @param {unknown} error @returns {HTMLElement} */
function failureView(error) {
  if (error instanceof Problem && [401, 403].includes(error.status)) return signInView(error, show);
  const notice = new Notice();
  notice.showError(error);
  return h(
    "div",
    { class: "narrow card" },
    h("h1", {}, "Nothing to show"),
    notice.element,
    button("Try again", show),
  );
}

/** @param {Caller | null} caller */
function showLinks(caller) {
  find("#flip-link").hidden = !caller || !isAdminOfAll(caller);
  find("#keys-link").hidden = !caller || !isAdmin(caller);
  find("#sign-out").hidden = accessKey.get() === null;
}

async function show() {
  current.abort();
  const { signal: left } = (current = new AbortController());
  fill(main, muted("Loading…"));
  const startOver = () => void (left.aborted || show());
  const caller = readCaller();
  const view = await caller
    .then((caller) => chooseView({ caller, left, startOver }))
    .catch((error) => (left.aborted ? null : failureView(error)));
  if (!view || left.aborted) return;
  showLinks(await caller.catch(() => null));
  fill(main, view);
  document.title = `${view.querySelector("h1")?.textContent} · slotflip`;
  scrollTo(0, 0);
  const first = view.querySelector("[data-first]");
  (first instanceof HTMLElement ? first : main).focus({ preventScroll: true });
}

find("#sign-out").addEventListener("click", () => {
  accessKey.clear();
  show();
});
addEventListener("hashchange", show);
show();
