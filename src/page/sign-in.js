// Asks for a key, when the service has some.

import { accessKey } from "./api/client.js";
import { field, form, h } from "./ui/dom.js";
import { Notice } from "./ui/notice.js";

/** @param {import("./api/client.js").Problem} problem @param {() => unknown} retry @returns {HTMLElement} */
export function signInView(problem, retry) {
  const notice = new Notice();
  if (accessKey.get() !== null || problem.status === 403) notice.showError(problem);
  accessKey.clear();

  const key = h("input", { type: "password", required: true, pattern: "\\s*[!-~]+\\s*", "data-first": true });
  const submit = () => {
    accessKey.set(key.value.trim());
    retry();
  };
  return form(
    { class: "narrow card" },
    submit,
    h("h1", {}, "Sign in"),
    field("Key", key, "A desk key or an admin key. It stays in this tab, until you close it or sign out."),
    notice.element,
    h("button", { class: "primary" }, "Sign in"),
  );
}
