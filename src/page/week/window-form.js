// Books, moves or blocks by a window of numbered slots, and cancels or lifts from the lists.

/** @import { SlotDirectory } from "../pool/slot-directory.js" */
/** @import { Block, Pool, Request } from "../types.js" */
/** @import { Board } from "./board.js" */
import { poolPath, postOnce, send } from "../api/client.js";
import { cancelRequest, moveRequest } from "../pool/changing.js";
import { inline, referenceInput, submitButton } from "../ui/controls.js";
import { button, field, form, h } from "../ui/dom.js";
import { Notice } from "../ui/notice.js";
import { count, placeName } from "../ui/words.js";
import { WindowChoice } from "./window-choice.js";

export class WindowForm {
  #pool;
  #path;
  #directory;
  #board;
  #changed;
  /** @type {Request | null} */
  #moving = null;

  notice = new Notice();
  #reference = referenceInput();
  #resource = h("select", {}, h("option", { value: "" }, "Any or all"));
  #resourceField = field("Resource", this.#resource);
  #submit = submitButton("Book");
  #keep = button("Keep it where it is", () => this.reset(), { hidden: true });

  /** @param {Pool} pool @param {SlotDirectory} directory @param {Board} board @param {() => unknown} changed */
  constructor(pool, directory, board, changed) {
    this.#pool = pool;
    this.#path = poolPath(pool.id);
    this.#directory = directory;
    this.#board = board;
    this.#changed = changed;
    this.choice = new WindowChoice(pool, directory, (window) => board.mark(window, null));
    this.progress = h("div", { class: "progress" }, this.choice.summary, this.notice.element);
    const block = button("Block", () => this.#act(() => this.#block()));
    this.element = form(
      { class: "window-form", "aria-label": "Book or block" },
      () => this.#act(() => (this.#moving ? this.#move(this.#moving) : this.#book())),
      ...this.choice.fields,
      this.#resourceField,
      field("Reference", this.#reference),
      inline(this.#submit, this.#keep, block),
    );
  }

  show() {
    this.choice.describe();
    this.#offer(this.#directory.resources);
  }

  /** @param {Request} request */
  startMoving(request) {
    const resource = request.slot?.resource ?? request.resources?.[0] ?? "";
    this.#offer([resource]);
    this.#setMoving(request);
    this.#resource.value = resource;
    this.notice.show("info", `Moving request ${request.seq}.`, "Choose its new window.");
    this.#board.focus();
  }

  /** Gives up the choice, and any move. */
  reset() {
    if (this.#moving) this.#board.focus();
    this.#setMoving(null);
    this.choice.clear();
    this.notice.clear();
  }

  /** @param {Request} request */
  cancel(request) {
    this.#act(async () => {
      const outcome = await cancelRequest(this.#pool, request);
      if (!outcome) return;
      if (this.#moving?.id === request.id) this.#setMoving(null);
      this.#board.mark(this.choice.window, null);
      this.notice.show("good", ...outcome);
    });
  }

  /** @param {Block} block */
  lift(block) {
    this.#act(async () => {
      await send("DELETE", `${this.#path}/blocks/${block.id}`);
      this.notice.show("good", "The block is lifted.");
    });
  }

  /** The view is read again outside the guard, so that a slow read turns down no click. @param {() => Promise<void>} action */
  async #act(action) {
    await this.notice.guard(action);
    this.#changed();
  }

  #wanted() {
    const window = this.choice.finish();
    return { window, resources: this.#resource.value ? [this.#resource.value] : null };
  }

  async #book() {
    const body = { ...this.#wanted(), reference: this.#reference.value.trim() || null };
    /** @type {Request} */
    const request = await postOnce(`${this.#path}/requests`, body);
    if (request.slot) {
      this.#settle(request, "Booked");
      this.#reference.value = "";
    } else {
      this.notice.show(
        "bad",
        "Nothing free in this window.",
        `Request ${request.seq} is recorded as unmatched.`,
      );
    }
  }

  /** @param {Request} old */
  async #move(old) {
    const request = await moveRequest(this.#pool, old, this.#wanted());
    this.#setMoving(null);
    this.#settle(request, "Moved to");
  }

  /** Clears the choice too, so that one more click cannot book twice. @param {Request} request @param {string} verb */
  #settle(request, verb) {
    this.choice.clear();
    this.#board.mark(null, request.slot?.index ?? null);
    this.notice.show("good", `${verb} ${placeName(request.slot)}.`, `This is request ${request.seq}.`);
  }

  async #block() {
    const [window, resource] = [this.choice.finish(), this.#resource.value || null];
    if (!confirm(`Block ${resource ?? "all places"}, ${this.#directory.nameOf(window)}?`)) return;
    /** @type {Block} */
    const block = await postOnce(`${this.#path}/blocks`, { window, resource });
    const inside = block.still_assigned_count;
    const more = inside
      ? `Nobody is moved: it still has ${count(inside, "booking")}, named under Blocks.`
      : "";
    this.choice.clear();
    this.notice.show("good", `Blocked ${this.#directory.nameOfBlock(block)}.`, more);
  }

  /** Only adds, so that turning a page never changes what is chosen. @param {string[]} names */
  #offer(names) {
    const listed = new Set([...this.#resource.options].map((option) => option.value));
    this.#resource.append(
      ...names.filter((name) => !listed.has(name)).map((value) => h("option", { value }, value)),
    );
    this.#resourceField.hidden = this.#resource.length === 1;
  }

  /** @param {Request | null} request */
  #setMoving(request) {
    if (this.#moving) this.#resource.value = "";
    this.#moving = request;
    this.#submit.textContent = request ? "Move here" : "Book";
    this.#keep.hidden = !request;
    this.#reference.disabled = Boolean(request);
  }
}
