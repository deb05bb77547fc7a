// A card with one form, whose outcome shows beside its button.

/** @import { Child } from "../ui/dom.js" */
import { inline, muted, submitButton } from "../ui/controls.js";
import { card, form } from "../ui/dom.js";
import { Notice } from "../ui/notice.js";

/**
 * @param {{ title: string, about: string, verb: string }} words
 * @param {() => Promise<string | null>} run Gives the outcome, or null if the user thought better of it.
 * @param {...Child} fields
 * @returns {HTMLElement}
 */
export function task({ title, about, verb }, run, ...fields) {
  const notice = new Notice();
  async function submit() {
    notice.clear();
    const outcome = await run();
    if (outcome) notice.show("good", outcome);
  }
  const element = form(
    { class: "stack" },
    () => notice.guard(submit),
    ...fields,
    inline(submitButton(verb)),
    notice.element,
  );
  return card(title, muted(about), element);
}
