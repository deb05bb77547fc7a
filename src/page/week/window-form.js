// Everything that changes a pool: book, move, cancel, block and lift.

/** @import { Block, Pool, Request, Slot, Window } from "../types.js" */
import { get, poolPath, post, postOnce, send } from "../api/client.js";
import { Notice, button, field, fill, form, h } from "../ui/dom.js";
import { count, placeName, windowName } from "../ui/words.js";

export class WindowForm {
  #pool;
  #path;
  #board;
  #changed;
  /** @type {Slot[]} */
  #slots = [];
  /** Where the window being chosen began. @type {number | null} */
  #anchor = null;
  #awaitingEnd = false;
  /** @type {Request | null} */
  #moving = null;

  #notice = new Notice();
  #summary = h("p", { class: "summary", "aria-live": "polite" });
  #ends;
  #reference = h("input", { maxlength: 256, placeholder: "An opaque id", autocomplete: "off" });
  #resource = h("select", { "aria-label": "What to block" });
  #submit = h("button", { class: "primary" }, "Book");
  #keep = button("Keep it where it is", () => this.#stopMoving(), { hidden: true });

  /** @param {Pool} pool @param {import("./board.js").Board} board @param {() => Promise<void>} changed */
  constructor(pool, board, changed) {
    this.#pool = pool;
    this.#path = poolPath(pool.id);
    this.#board = board;
    this.#changed = changed;
    this.#ends = [0, 1].map(() =>
      h("input", { type: "number", min: 0, max: pool.slot_count - 1, required: true }),
    );
    this.#ends.forEach((end) => end.addEventListener("input", () => this.#showChoice()));

    const block = button("Block", () => this.element.reportValidity() && this.#act(() => this.#block()));
    /** @type {HTMLFormElement} */
    this.element = form(
      { class: "window-form", "aria-label": "Book or block" },
      () => this.#act(() => (this.#moving ? this.#move(this.#moving) : this.#book())),
      this.#summary,
      h(
        "div",
        { class: "inline" },
        field("First slot", this.#ends[0]),
        field("Last slot", this.#ends[1]),
        field("Reference", this.#reference),
        this.#submit,
        this.#keep,
        h("span", { class: "inline apart" }, this.#resource, block),
      ),
      this.#notice.element,
    );
  }

  /** @param {Slot[]} slots The ones on screen, and at the ends of the chosen window. */
  show(slots) {
    this.#slots = slots;
    this.#describeChoice();
    const names = [...new Set(slots.flatMap((slot) => slot.resources ?? []))].flatMap((name) => name ?? []);
    // Kept across pages, so that turning one never changes what would be blocked.
    const listed = new Set([...this.#resource.options].map((option) => option.value));
    const added = ["", ...names].filter((name) => !listed.has(name));
    this.#resource.append(...added.map((value) => h("option", { value }, value || "All places")));
    this.#resource.hidden = this.#resource.length === 1;
  }

  /** @param {number} index @param {boolean} extend */
  pick(index, extend) {
    const { window_length: length, slot_count: slots } = this.#pool;
    if (this.#anchor !== null && (extend || this.#awaitingEnd)) {
      this.#choose(Math.min(this.#anchor, index), Math.max(this.#anchor, index));
      this.#awaitingEnd = false;
    } else {
      const first = Math.min(index, slots - (length ?? 1));
      this.#choose(first, first + (length ?? 1) - 1);
      [this.#anchor, this.#awaitingEnd] = [index, length === null];
    }
    this.#showChoice();
  }

  /** @param {() => Promise<Window>} find */
  pickWindow(find) {
    this.#act(async () => {
      const { first, last } = await find();
      this.#anchor = first;
      this.#choose(first, last);
      this.#showChoice();
    }, false);
  }

  /** @param {Request} request */
  startMoving(request) {
    this.#setMoving(request);
    this.#notice.show("info", `Moving request ${request.seq}.`, "Choose its new window.");
    this.#board.focus();
  }

  /** @param {Request} request */
  cancel(request) {
    if (!confirm(`Cancel request ${request.seq}${request.slot ? `, ${placeName(request.slot)}` : ""}?`))
      return;
    this.#act(async () => {
      /** @type {Request} */
      const ended = await post(`${this.#path}/requests/${request.id}/cancel`);
      if (this.#moving?.id === request.id) this.#setMoving(null);
      this.#board.mark(this.chosen(), null);
      if (!ended.replaced_by) return this.#notice.show("good", `Request ${request.seq} is cancelled.`);
      /** @type {Request} */
      const latest = await get(`${this.#path}/requests/${request.id}`, { follow: "true" });
      const now = latest.status === "cancelled" ? "was cancelled there" : "still stands";
      const more = `It was moved to ${placeName(latest.slot)}, as request ${latest.seq}, and ${now}.`;
      this.#notice.show("bad", "Nothing was cancelled.", more);
    });
  }

  /** @param {Block} block */
  lift(block) {
    this.#act(async () => {
      await send("DELETE", `${this.#path}/blocks/${block.id}`);
      this.#notice.show("good", "The block is lifted.");
    });
  }

  /** @param {() => Promise<void>} action @param {boolean} [hasOutcome] */
  async #act(action, hasOutcome = true) {
    this.#awaitingEnd = false;
    await this.#notice.guard(async () => {
      await action();
      await this.#changed();
    });
    if (hasOutcome) this.#notice.element.scrollIntoView({ block: "nearest" });
  }

  async #book() {
    const body = { window: this.chosen(), reference: this.#reference.value || null };
    /** @type {Request} */
    const request = await postOnce(`${this.#path}/requests`, body);
    if (request.slot) {
      this.#settle(request, "Booked");
      this.#reference.value = "";
    } else {
      this.#board.mark(this.chosen(), null);
      this.#notice.show(
        "bad",
        "Nothing free in this window.",
        `Request ${request.seq} is recorded as unmatched.`,
      );
    }
  }

  /** @param {Request} old */
  async #move(old) {
    const request = await postOnce(`${this.#path}/requests/${old.id}/reschedule`, { window: this.chosen() });
    this.#setMoving(null);
    this.#settle(/** @type {Request} */ (request), "Moved to");
  }

  /** Clears the choice too, so that one more click cannot book twice. @param {Request} request @param {string} verb */
  #settle(request, verb) {
    this.#choose("", "");
    this.#board.mark(null, request.slot?.index ?? null);
    this.#notice.show("good", `${verb} ${placeName(request.slot)}.`, `This is request ${request.seq}.`);
  }

  async #block() {
    const [window, resource] = [this.chosen(), this.#resource.value || null];
    if (!window || !confirm(`Block ${resource ?? "all places"}, ${windowName(window, this.#slots)}?`)) return;
    /** @type {Block} */
    const block = await postOnce(`${this.#path}/blocks`, { window, resource });
    const held = block.still_assigned_count;
    const more = held ? `Nobody is moved: it still has ${count(held, "booking")}.` : "";
    this.#choose("", "");
    this.#showChoice();
    this.#notice.show("good", `Blocked ${windowName(block.window, this.#slots)}.`, more);
  }

  #stopMoving() {
    this.#setMoving(null);
    this.#notice.clear();
    this.#board.focus();
  }

  /** @param {Request | null} request */
  #setMoving(request) {
    this.#moving = request;
    this.#submit.textContent = request ? "Move here" : "Book";
    this.#keep.hidden = !request;
    this.#reference.disabled = Boolean(request);
  }

  /** @returns {Window | null} */
  chosen() {
    const [first, last] = this.#ends.map((end) => end.valueAsNumber);
    return Number.isNaN(first + last) ? null : { first, last };
  }

  /** @param {...(number | "")} ends */
  #choose(...ends) {
    this.#ends.forEach((input, index) => (input.value = String(ends[index])));
  }

  #showChoice() {
    this.#board.mark(this.chosen(), null);
    this.#describeChoice();
  }

  #describeChoice() {
    const window = this.chosen();
    const how = this.#pool.window_length ? "the slot where it starts" : "its first slot, then its last";
    const next = this.#awaitingEnd ? " Pick its last slot, or book just this one." : "";
    const text = window
      ? `Window: ${windowName(window, this.#slots)}.${next}`
      : `To choose a window, pick ${how}.`;
    if (this.#summary.textContent !== text) fill(this.#summary, text);
  }
}
