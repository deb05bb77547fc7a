// Creates a pool from a count of slots or from opening hours.

/** @import { Pool } from "../types.js" */
import { post, randomId } from "../api/client.js";
import { Notice, field, form, h } from "../ui/dom.js";
import { addDays, mondayOf } from "../ui/words.js";

const DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
const POLICIES = {
  flip: "Flip: a coin picks up or down",
  up: "Up: the earliest free slot",
  down: "Down: the latest free slot",
  ranking: "Ranking: a random order",
};

/** @typedef {{ element: HTMLFieldSetElement, read: () => object }} Part */

/** @param {number | null} value @returns {HTMLInputElement} Required, unless it starts empty. */
const whole = (value) => h("input", { type: "number", min: 1, value, required: value !== null });

/** @param {string} type @param {string} value @returns {HTMLInputElement} */
const required = (type, value) => h("input", { type, value, required: true });

/** @param {...HTMLElement} fields @returns {HTMLElement} */
const row = (...fields) => h("div", { class: "row" }, ...fields);

/** @param {HTMLInputElement} input @param {string} label @returns {HTMLElement} */
const choice = (input, label) => h("label", { class: "choice" }, input, label);

/** @returns {Part} */
function counted() {
  const [slots, capacity] = [whole(24), whole(1)];
  return {
    element: h("fieldset", {}, row(field("Slots", slots), field("Places per slot", capacity))),
    read: () => ({ slots: slots.valueAsNumber, capacity: capacity.valueAsNumber }),
  };
}

/** @returns {Part} */
function scheduled() {
  const monday = mondayOf(addDays(new Date().toISOString(), 7));
  const friday = addDays(monday, 4);
  const [from, to] = [required("date", monday), required("date", friday)];
  const [open, close, minutes] = [required("time", "09:00"), required("time", "17:00"), whole(30)];
  const zone = required("text", Intl.DateTimeFormat().resolvedOptions().timeZone);
  zone.setAttribute("list", "zones");
  const zones = Intl.supportedValuesOf("timeZone").map((value) => h("option", { value }));
  const days = DAYS.map((day, index) =>
    h("input", { type: "checkbox", value: day.toLowerCase(), checked: index < 5 }),
  );
  const resources = h("input", { placeholder: "Room 1, Room 2" });

  const element = h(
    "fieldset",
    {},
    row(field("First day", from), field("Last day", to)),
    h(
      "div",
      { class: "choices", role: "group", "aria-label": "Open on" },
      ...days.map((box, i) => choice(box, DAYS[i])),
    ),
    row(field("Opens", open), field("Closes", close), field("Slot minutes", minutes)),
    field("Time zone", zone),
    h("datalist", { id: "zones" }, ...zones),
    field("Staff or rooms", resources, "Separated by commas. Each adds one place to every slot."),
  );
  const read = () => {
    const names = resources.value.split(",").flatMap((name) => name.trim() || []);
    const hours = {
      days: days.filter((box) => box.checked).map((box) => box.value),
      open: open.value,
      close: close.value,
      resources: names.length ? names : null,
    };
    const schedule = { from: from.value, to: to.value, slot_minutes: minutes.valueAsNumber, hours: [hours] };
    return { time_zone: zone.value.trim(), schedule };
  };
  return { element, read };
}

/** @returns {HTMLElement} */
export function poolForm() {
  const [name, length, notice] = [h("input", { maxlength: 256 }), whole(null), new Notice()];
  const policy = h(
    "select",
    {},
    ...Object.entries(POLICIES).map(([value, label]) => h("option", { value }, label)),
  );
  const parts = [counted(), scheduled()];
  const kinds = parts.map((_, index) => h("input", { type: "radio", name: "kind", checked: index === 0 }));
  const showChosen = () => {
    parts.forEach(({ element }, index) => (element.hidden = element.disabled = !kinds[index].checked));
  };
  kinds.forEach((kind) => kind.addEventListener("change", showChosen));
  showChosen();

  // With an id, sending the form again after a lost answer finds the same pool.
  const id = `pool-${randomId().slice(0, 10)}`;
  const create = async () => {
    const layout = parts[kinds.findIndex((kind) => kind.checked)].read();
    const windowLength = length.value ? length.valueAsNumber : null;
    const body = {
      id,
      name: name.value.trim() || null,
      policy: policy.value,
      window_length: windowLength,
      ...layout,
    };
    /** @type {Pool} */
    const pool = await post("/v1/pools", body);
    location.hash = `#/pools/${pool.id}`;
  };
  return form(
    { class: "stack" },
    () => notice.guard(create),
    field("Name", name),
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
    h("button", { class: "primary" }, "Create pool"),
  );
}
