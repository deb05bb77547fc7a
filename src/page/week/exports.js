// Links to a pool's exports.

/** @import { Caller, Pool } from "../types.js" */
import { isAdmin } from "../api/caller.js";
import { accessKey, poolPath, send } from "../api/client.js";
import { h } from "../ui/dom.js";
import { Notice } from "../ui/notice.js";

/** A plain link cannot carry a key, so with one the file is fetched and handed over.
 * @param {string} path @param {string} name */
async function download(path, name) {
  const href = URL.createObjectURL(await (await send("GET", path, { signal: null })).blob());
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** @param {Pool} pool @param {Caller} caller @returns {HTMLElement} */
export function exportLinks(pool, caller) {
  const notice = new Notice();
  /** @param {string} label @param {string} route @param {string} file */
  const link = (label, route, file = route) => {
    const [href, name] = [`${poolPath(pool.id)}/${route}`, `${pool.id}-${file}`];
    const element = h("a", { href, download: name }, label);
    element.addEventListener("click", (event) => {
      if (accessKey.get() === null) return;
      event.preventDefault();
      notice.guard(() => download(href, name));
    });
    return element;
  };
  const links = h(
    "p",
    { class: "choices" },
    // Without the byte-order mark, Excel misreads letters outside ASCII.
    link("Requests (CSV)", "requests.csv?bom=true", "requests.csv"),
    pool.timed && link("Calendar", "calendar.ics"),
    isAdmin(caller) && link("Journal", "journal", "journal.ndjson"),
  );
  return h("div", {}, links, notice.element);
}
