// Links to a pool's exports.

import { accessKey, poolPath, send } from "../api/client.js";
import { Notice, h } from "../ui/dom.js";

/** A plain link cannot carry a key, so with one the file is fetched and handed over.
 * @param {string} path @param {string} name */
async function download(path, name) {
  const href = URL.createObjectURL(await (await send("GET", path, { signal: null })).blob());
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** @param {import("../types.js").Pool} pool @returns {HTMLElement} */
export function exportLinks(pool) {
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
    link("Requests (CSV)", "requests.csv?bom=true", "requests.csv"),
    pool.timed && link("Calendar", "calendar.ics"),
    link("Journal", "journal", "journal.ndjson"),
  );
  return h("div", {}, links, notice.element);
}
