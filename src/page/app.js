// Shows the view that the address names.

import { Problem, accessKey } from "./api/client.js";
import { Notice, button, fill, h } from "./ui/dom.js";
import { lessonView } from "./lesson/view.js";
import { homeView } from "./home/view.js";
import { weekView } from "./week/view.js";
import { signInView } from "./sign-in.js";

const main = /** @type {HTMLElement} */ (document.querySelector("main"));
const signOut = /** @type {HTMLElement} */ (document.querySelector("#sign-out"));
let current = new AbortController();

/** @param {AbortSignal} left Fires when the user goes elsewhere. @returns {Promise<HTMLElement>} */
async function chooseView(left) {
  const [, section, id] = location.hash.split("/");
  if (section === "pools" && id) return weekView(id, left, () => left.aborted || show());
  return section === "flip" ? lessonView() : homeView();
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

async function show() {
  current.abort();
  const { signal } = (current = new AbortController());
  fill(main, h("p", { class: "muted" }, "Loading…"));
  const view = await chooseView(signal).catch(failureView);
  if (signal.aborted) return;
  fill(main, view);
  signOut.hidden = accessKey.get() === null;
  document.title = `${view.querySelector("h1")?.textContent} · slotflip`;
  scrollTo(0, 0);
  const first = view.querySelector("[data-first]");
  (first instanceof HTMLElement ? first : main).focus({ preventScroll: true });
}

signOut.addEventListener("click", () => {
  accessKey.clear();
  show();
});
addEventListener("hashchange", show);
show();
