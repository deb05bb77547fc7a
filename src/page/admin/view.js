// What only an admin may do to a pool.

/** @import { Caller, Pool } from "../types.js" */
import { poolPath, post, send } from "../api/client.js";
import { countFields } from "../pool/count-fields.js";
import { Heading, poolName } from "../pool/heading.js";
import { SlotDirectory } from "../pool/slot-directory.js";
import { referenceInput, resourceSelect, row, select } from "../ui/controls.js";
import { field, h } from "../ui/dom.js";
import { todayIn } from "../ui/time.js";
import { POLICIES, count } from "../ui/words.js";
import { Secret } from "./secret.js";
import { task } from "./task.js";

/** @param {Pool} pool @param {Heading} heading @returns {HTMLElement} */
function settingsTask(pool, heading) {
  const name = h("input", { maxlength: 256, value: pool.name });
  const notice = h("input", { type: "number", min: 0, value: pool.notice_minutes, placeholder: "None" });
  const policy = select(
    Object.entries(POLICIES).filter(([value]) => value !== "flip" || pool.policy === "flip"),
    pool.policy,
  );

  async function save() {
    const leavesFlip = pool.policy === "flip" && policy.value !== "flip";
    if (leavesFlip && !confirm("The coin is tossed once, so this pool cannot go back to Flip. Change it?"))
      return null;
    const body = {
      name: name.value.trim() || null,
      ...(pool.timed && { notice_minutes: notice.value ? notice.valueAsNumber : null }),
      ...(policy.value !== pool.policy && { policy: policy.value }),
    };
    Object.assign(pool, await (await send("PATCH", poolPath(pool.id), { body })).json());
    if (leavesFlip) policy.querySelector('[value="flip"]')?.remove();
    heading.show();
    return "The settings are saved.";
  }
  return task(
    { title: "Settings", about: "Bookings stay where they are.", verb: "Save" },
    save,
    row(field("Name", name), field("Policy", policy)),
    pool.timed &&
      field(
        "Notice in minutes",
        notice,
        "A slot that starts within this time is not given, cancelled or moved.",
      ),
  );
}

/** @param {Pool} pool @param {SlotDirectory} directory @param {Caller} caller @returns {HTMLElement} */
function calendarTask(pool, directory, caller) {
  const [whose, secret] = [
    resourceSelect("Everyone", directory.resources, directory.resources[0]),
    new Secret("Address"),
  ];
  async function makeAddress() {
    const [address, resource] = [
      new URL(`${poolPath(pool.id)}/calendar.ics`, location.href),
      whose.value || null,
    ];
    // Calendar apps refuse a feed that has grown for years.
    address.searchParams.set("past_days", "30");
    if (resource) address.searchParams.set("resource", resource);
    if (caller.keys_required) {
      /** @type {{ secret: string }} */
      const key = await post("/v1/keys", {
        name: "Calendar address",
        role: "calendar",
        pools: [pool.id],
        resource,
      });
      address.searchParams.set("key", key.secret);
    }
    secret.show(address.href);
    return (await secret.copy()) ? "The address is copied." : "The address is selected: copy it from there.";
  }
  const keyNote = caller.keys_required
    ? " Each has a key of its own, which reads only that calendar and can be revoked under Keys."
    : "";
  return task(
    {
      title: "Calendar address",
      about: `A calendar app can subscribe to this address.${keyNote}`,
      verb: "Copy the address",
    },
    makeAddress,
    field("Whose calendar", whose),
    secret.element,
  );
}

/** @param {Pool} pool @returns {HTMLElement} */
function erasureTask(pool) {
  const input = referenceInput({ required: true });
  async function erase() {
    // Other clients may have stored spaces around it, and an erasure that misses must not look done.
    const references = new Set([input.value, input.value.trim()].filter(Boolean));
    if (!confirm(`Erase ${input.value.trim()} for good?`)) return null;
    let erased = 0;
    for (const reference of references) {
      /** @type {{ requests: number }} */
      const { requests } = await post(`${poolPath(pool.id)}/erasures`, { reference });
      erased += requests;
    }
    if (erased === 0) throw new Error("No request has exactly this reference.");
    input.value = "";
    return `Erased from ${count(erased, "request")}.`;
  }
  const about =
    "Its requests keep their places and lose the reference, in every answer and export. This cannot be undone.";
  return task({ title: "Erase a reference", about, verb: "Erase" }, erase, field("Reference", input));
}

/** @param {Pool} pool @returns {HTMLElement} */
function growingTask(pool) {
  const fields = countFields(pool.slot_count, Math.max(1, Math.floor(pool.places / pool.slot_count)));
  async function add() {
    /** @type {{ added_slots: number, added_places: number }} */
    const added = await post(`${poolPath(pool.id)}/slots`, fields.read());
    return `Added ${count(added.added_slots, "slot")} and ${count(added.added_places, "place")}.`;
  }
  return task(
    {
      title: "Add slots or places",
      about: "Give the totals that the pool should have. Nothing is taken away.",
      verb: "Add",
    },
    add,
    fields.element,
  );
}

/** @param {Pool} pool @returns {HTMLElement} */
function deletionTask(pool) {
  const typed = h("input", { required: true, autocomplete: "off" });
  async function remove() {
    if (typed.value.trim() !== poolName(pool).trim()) throw new Error("That is not this pool's name.");
    await send("DELETE", poolPath(pool.id));
    location.hash = "#/";
    return null;
  }
  const about = "Its requests and its history go with it. This cannot be undone.";
  return task(
    { title: "Delete the pool", about, verb: "Delete" },
    remove,
    field("The pool's name, to confirm", typed),
  );
}

/** @param {Pool} pool @param {Caller} caller @returns {Promise<HTMLElement>} */
export async function adminView(pool, caller) {
  const [directory, heading] = [new SlotDirectory(pool), new Heading(pool, caller, "admin")];
  if (pool.timed) await directory.survey(await directory.nearestOpenDate(todayIn(pool.time_zone)));
  const usual = [
    settingsTask(pool, heading),
    pool.timed ? calendarTask(pool, directory, caller) : growingTask(pool),
  ];
  const stacks = [usual, [erasureTask(pool), deletionTask(pool)]].map((tasks) =>
    h("div", { class: "stack" }, ...tasks),
  );
  return h("div", {}, heading.element, h("div", { class: "pair" }, ...stacks));
}
