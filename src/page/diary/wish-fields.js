// Asks with whom, for how long and when, in a clinic's words, and puts the answer into the API's.

/** @import { Workspace } from "./workspace.js" */
import { choice, resourceSelect, row } from "../ui/controls.js";
import { field, h } from "../ui/dom.js";
import { dateOf } from "../ui/time.js";
import { lengthName } from "../ui/words.js";
import { OpeningPicker } from "./openings.js";
import { rangeFields } from "./ranges.js";

const USUAL_MINUTES = 15;

/**
 * What the fields start with.
 * @typedef {object} Wish
 * @property {string} [start]
 * @property {string | null} [resource]
 * @property {number | null} [minutes]
 * @property {boolean} [isShortNotice]
 * @property {string} [insteadOf] The id of the request that is being moved.
 */

/** @param {number} minutes @returns {HTMLInputElement} */
export const lengthInput = (minutes) =>
  h("input", { type: "number", min: 1, max: 1440, value: minutes, required: true });

export class WishFields {
  /** For more fields that go with a picked time, or with a range. */
  picked = h("fieldset");
  ranged = h("fieldset");
  #modes = [0, 1].map(() => h("input", { type: "radio", name: "mode" }));
  #soonest = h("input", { type: "checkbox" });
  #override;
  #resource;
  #length;
  #ranges;

  /** @param {Workspace} workspace @param {Wish} wish @param {HTMLSelectElement} [also] Names what must be free at the same time. */
  constructor({ pool, directory, date }, wish, also) {
    const day = wish.start ? dateOf(wish.start) : date;
    this.#resource = resourceSelect("Anyone", directory.resources, wish.resource);
    this.#length = lengthInput(wish.minutes ?? Math.max(directory.slotMinutes, USUAL_MINUTES));
    this.#override = h("input", { type: "checkbox", checked: wish.isShortNotice });
    this.#ranges = rangeFields(pool, day, wish.start);
    this.picker = new OpeningPicker(pool, day, wish.start, () =>
      [this.#resource.value || null, ...(also?.value ? [also.value] : [])].map((resource) => ({
        resource,
        minutes: this.#length.value || null,
        override: this.overridesNotice,
        instead_of: wish.insteadOf,
      })),
    );
    this.picked.append(this.picker.element);
    this.ranged.append(this.#ranges.element, choice(this.#soonest, "Soonest"));

    const modes = h(
      "div",
      { class: "choices", role: "radiogroup", "aria-label": "When" },
      choice(this.#modes[0], "Pick a time"),
      choice(this.#modes[1], "Let the diary choose"),
    );
    // Such a pool takes no window of just one visit.
    modes.hidden = pool.window_length !== null;
    this.#modes[Number(modes.hidden)].checked = true;
    const show = () => {
      this.picked.hidden = this.picked.disabled = !this.isPicked;
      this.ranged.hidden = this.ranged.disabled = this.isPicked;
      if (this.isPicked) this.picker.refresh();
    };
    for (const control of [...this.#modes, this.#resource, this.#length, this.#override, also])
      control?.addEventListener("input", show);
    show();
    this.element = h(
      "fieldset",
      {},
      row(this.#resource.length > 1 && field("Practitioner", this.#resource), field("Minutes", this.#length)),
      modes,
      this.picked,
      this.ranged,
      pool.notice_minutes !== null &&
        choice(this.#override, `Set aside the notice of ${lengthName(pool.notice_minutes)}`),
    );
  }

  /** @returns {boolean} */
  get isPicked() {
    return this.#modes[0].checked;
  }

  /** @returns {boolean} */
  get overridesNotice() {
    return this.#override.checked;
  }

  /** @returns {{ resources: string[] | null, minutes: number, prefer: string | null }} What is not asked for is null, which clears it in a move. */
  terms() {
    return {
      resources: this.#resource.value ? [this.#resource.value] : null,
      minutes: this.#length.valueAsNumber,
      prefer: !this.isPicked && this.#soonest.checked ? "earliest" : null,
    };
  }

  /** @returns {Promise<object>} Fields of a request or a reschedule. */
  async read() {
    const opening = this.isPicked && (await this.picker.chosen());
    const windows = opening ? [{ from: opening.start, to: opening.end }] : this.#ranges.read();
    // `windows` would weaken the pool's guarantee, even with one item.
    return { ...(windows.length === 1 ? { window: windows[0] } : { windows }), ...this.terms() };
  }
}
