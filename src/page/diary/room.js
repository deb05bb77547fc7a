// The ways to make room for a request. Nobody is moved until one of them is applied.

/** @import { List, Move, Place, Request, Room } from "../types.js" */
/** @import { Workspace } from "./workspace.js" */
import { get, hasCode, postOnce, requestPath } from "../api/client.js";
import { action, inline, muted } from "../ui/controls.js";
import { button, fill, h } from "../ui/dom.js";
import { dateOf } from "../ui/time.js";
import { count, dayOf, placeName, requestName, timeOf } from "../ui/words.js";
import { askedBy, givenTo } from "./describe.js";

/** So that their ids fit in an address. */
const MOST_KEPT = 100;

/** @param {Move} move @returns {string} */
const moverName = ({ reference, from }) => reference || `the visit at ${placeName(from)}`;

/** @param {Move} move @returns {string} With the day and the practitioner only where they change. */
function moveInWords(move) {
  const { from, to } = move;
  /** @param {Place} place */
  const name = ({ start, resource }) =>
    (dateOf(from.start) === dateOf(to.start) ? "" : `${dayOf(start)}, `) +
    timeOf(start) +
    (resource && from.resource !== to.resource ? ` with ${resource}` : "");
  return `Ask ${moverName(move)} to move from ${name(from)} to ${name(to)}`;
}

/**
 * @param {Workspace} workspace
 * @param {Request} request It is unmatched, waiting or on a blocked place.
 * @param {string} title
 * @param {...HTMLElement} otherwise Buttons for what else can be done.
 */
export async function showRoom(workspace, request, title, ...otherwise) {
  const { pool, directory, dialog } = workspace;
  const [path, name, ways] = [`${requestPath(pool, request)}/room`, requestName(request), h("div")];
  /** The bookings that cannot move. @type {string[]} */
  const kept = [];

  /** @param {Room} room */
  async function apply(room) {
    try {
      /** @type {Request} */
      const placed = await postOnce(path, room);
      const moved = room.moves.map((move) => `${moverName(move)} is now at ${placeName(move.to)}.`);
      workspace.finish(`Booked ${name}: ${givenTo(placed)}.`, moved.join(" "), placed.slot?.start);
    } catch (error) {
      if (!hasCode(error, "plan_outdated")) throw error;
      await find();
      dialog.notice.show("bad", "The diary has changed, so nobody was moved.", "These are the ways now.");
    }
  }

  /** @param {Move} move */
  async function keep(move) {
    if (kept.length === MOST_KEPT)
      throw new Error(`At most ${MOST_KEPT} bookings can be kept where they are.`);
    kept.push(move.request);
    await find();
  }

  /** @param {Room} room @param {number} index @returns {HTMLElement} */
  function way(room, index) {
    const steps = room.moves.map((move) =>
      h(
        "li",
        {},
        h("span", {}, moveInWords(move)),
        action(
          "Cannot move",
          moverName(move),
          dialog.guarded(() => keep(move)),
        ),
      ),
    );
    const outcome = h(
      "span",
      {},
      h("strong", {}, placeName(room.slot)),
      h(
        "small",
        {},
        steps.length ? `for ${name}, after ${count(steps.length, "move")}` : "is free: nobody has to move",
      ),
    );
    const label = { class: "primary", "aria-label": `Apply way ${index + 1}` };
    return h(
      "li",
      {},
      h(
        "div",
        { class: "way" },
        outcome,
        button(
          "Apply",
          dialog.guarded(() => apply(room)),
          label,
        ),
      ),
      steps.length > 0 && h("ul", { class: "records" }, ...steps),
    );
  }

  async function find() {
    try {
      /** @type {List<Room> & { exhaustive: boolean }} */
      const { items, exhaustive } = await get(path, { keep: kept.join(",") });
      const none = muted(
        request.reason === "too_long"
          ? "The visit is too long for those times, even in an empty diary."
          : exhaustive
            ? "No room can be made by moving up to three others within the times that they accepted."
            : "No way was found, but the search was too large to finish.",
      );
      fill(
        ways,
        items.length
          ? h("ul", { class: "ways", "aria-label": "Ways to make room" }, ...items.map(way))
          : none,
      );
    } catch (error) {
      if (!hasCode(error, "room_not_applicable")) throw error;
      fill(ways, muted(`No room can be made: ${error.message}.`));
    }
  }

  await Promise.all([find(), directory.lookUp([request.window])]);
  dialog.show(title, muted(`Asked for ${askedBy(request, directory)}.`), ways, inline(...otherwise));
}
