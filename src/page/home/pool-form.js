// Creates a pool from opening hours or from a count of slots.

/** @import { Caller, Pool } from "../types.js" */
import { post, randomId } from "../api/client.js";
import { HoursEditor } from "../hours/editor.js";
import { countFields } from "../pool/count-fields.js";
import { poolAddress } from "../pool/heading.js";
import { choice, inline, muted, required, row, select, submitButton, whole } from "../ui/controls.js";
import { field, form, h } from "../ui/dom.js";
import { Notice } from "../ui/notice.js";
import { addDays, mondayOf } from "../ui/time.js";
import { POLICIES } from "../ui/words.js";

/** @typedef {{ element: HTMLFieldSetElement, read: () => object }} Fields */

/** @returns {Fields} */
function scheduled() {
  const monday = mondayOf(addDays(new Date().toISOString(), 7));
  const lines = [{ names: [], places: 1, days: [0, 1, 2, 3, 4], open: "08:00", close: "12:00" }];
  const editor = new HoursEditor(monday, addDays(monday, 88), { slotMinutes: 5, gapMinutes: 0, lines });
  const [zone, policy, notice] = [
    required("text", Intl.DateTimeFormat().resolvedOptions().timeZone),
    select(Object.entries(POLICIES), "learn"),
    whole(null),
  ];
  zone.setAttribute("list", "zones");
  const zones = Intl.supportedValuesOf("timeZone").map((value) => h("option", { value }));
  const element = h(
    "fieldset",
    {},
    editor.element,
    row(field("Time zone", zone), field("Notice in hours", notice), field("Policy", policy)),
    h("datalist", { id: "zones" }, ...zones),
    muted(
      "When a patient can come at several times, Learn gives the one that later patients are least likely to need, on the earliest day that has one.",
    ),
  );
  return {
    element,
    read: () => ({
      ...editor.read(),
      time_zone: zone.value.trim(),
      policy: policy.value,
      notice_minutes: 60 * notice.valueAsNumber || null,
    }),
  };
}

/** @returns {Fields} */
function numbered() {
  const [counts, length, policy] = [countFields(24, 1), whole(null), select(Object.entries(POLICIES))];
  const element = h(
    "fieldset",
    {},
    counts.element,
    row(
      field("Window length", length, "Optional. Flip's guarantee needs every window to be equally long."),
      field("Policy", policy),
    ),
  );
  return {
    element,
    read: () => ({ ...counts.read(), window_length: length.valueAsNumber || null, policy: policy.value }),
  };
}

/** @param {Caller} caller @returns {HTMLElement} */
export function poolForm(caller) {
  const [name, notice, parts] = [h("input", { maxlength: 256 }), new Notice(), [scheduled(), numbered()]];
  const kinds = parts.map((_, index) => h("input", { type: "radio", name: "kind", checked: index === 0 }));
  const showChosen = () => {
    parts.forEach(({ element }, index) => (element.hidden = element.disabled = !kinds[index].checked));
  };
  kinds.forEach((kind) => kind.addEventListener("change", showChosen));
  showChosen();

  // With an id, sending the form again after a lost answer finds the same pool.
  const id = required("text", caller.pools ? "" : `pool-${randomId().slice(0, 10)}`);
  const create = async () => {
    const layout = parts[kinds.findIndex((kind) => kind.checked)].read();
    /** @type {Pool} */
    const pool = await post("/v1/pools", {
      id: id.value.trim(),
      name: name.value.trim() || null,
      ...layout,
    }).catch(HoursEditor.explain);
    location.hash = pool.timed ? poolAddress(pool, "day") : poolAddress(pool);
  };
  return form(
    { class: "stack" },
    () => notice.guard(create),
    row(
      field("Name", name),
      caller.pools && field("Id", id, `This key may create ${caller.pools.join(", ")}.`),
    ),
    h(
      "div",
      { class: "choices", role: "radiogroup", "aria-label": "Made from" },
      choice(kinds[0], "Opening hours"),
      choice(kinds[1], "Numbered slots"),
    ),
    ...parts.map((part) => part.element),
    notice.element,
    inline(submitButton("Create pool")),
  );
}
