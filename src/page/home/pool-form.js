// Creates a pool from a count of slots or from opening hours.

/** @import { Caller, Pool } from "../types.js" */
import { post, randomId } from "../api/client.js";
import { poolAddress } from "../pool/heading.js";
import { countFields, hoursFields } from "../pool/slot-fields.js";
import { choice, required, select, submitButton, whole } from "../ui/controls.js";
import { field, form, h } from "../ui/dom.js";
import { Notice } from "../ui/notice.js";
import { addDays, mondayOf } from "../ui/time.js";
import { POLICIES } from "../ui/words.js";

/** @returns {import("../pool/slot-fields.js").Fields} */
function scheduled() {
  const monday = mondayOf(addDays(new Date().toISOString(), 7));
  const { element, read } = hoursFields({ from: monday, to: addDays(monday, 4), slotMinutes: 30 });
  const zone = required("text", Intl.DateTimeFormat().resolvedOptions().timeZone);
  zone.setAttribute("list", "zones");
  const zones = Intl.supportedValuesOf("timeZone").map((value) => h("option", { value }));
  element.append(field("Time zone", zone), h("datalist", { id: "zones" }, ...zones));
  return { element, read: () => ({ ...read(), time_zone: zone.value.trim() }) };
}

/** @param {Caller} caller @returns {HTMLElement} */
export function poolForm(caller) {
  const [name, length, notice] = [h("input", { maxlength: 256 }), whole(null), new Notice()];
  const policy = select(Object.entries(POLICIES));
  const parts = [countFields(24), scheduled()];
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
    const windowLength = length.value ? length.valueAsNumber : null;
    const body = {
      id: id.value.trim(),
      name: name.value.trim() || null,
      policy: policy.value,
      window_length: windowLength,
      ...layout,
    };
    /** @type {Pool} */
    const pool = await post("/v1/pools", body);
    location.hash = pool.timed ? poolAddress(pool, "day") : poolAddress(pool);
  };
  return form(
    { class: "stack" },
    () => notice.guard(create),
    field("Name", name),
    caller.pools && field("Id", id, `This key may create ${caller.pools.join(", ")}.`),
    h(
      "div",
      { class: "choices", role: "radiogroup", "aria-label": "Made from" },
      choice(kinds[0], "Numbered slots"),
      choice(kinds[1], "Opening hours"),
    ),
    ...parts.map((part) => part.element),
    field("Window length", length, "Optional. Flip's guarantee needs every window to be equally long."),
    field("Policy", policy),
    notice.element,
    submitButton("Create pool"),
  );
}
