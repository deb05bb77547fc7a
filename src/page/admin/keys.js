// Lists, makes and revokes keys.

/** @import { Caller, Key } from "../types.js" */
import { getAll, post, send } from "../api/client.js";
import { action, item, itemList, namesIn, required, row, select, whole } from "../ui/controls.js";
import { card, field, fill, h } from "../ui/dom.js";
import { Notice } from "../ui/notice.js";
import { joined, number } from "../ui/words.js";
import { Secret } from "./secret.js";
import { task } from "./task.js";

const MOST_KEYS = 10_000;
const ROLES = {
  desk: "Desk: a receptionist's work",
  booking: "Booking: book, move and cancel",
  calendar: "Calendar: read the calendar",
  admin: "Admin: everything",
};

/** @param {Key} key @returns {string} */
const keyName = (key) => key.name || `Key ${key.id}`;

/** @param {Key} key @returns {string} */
const keyFacts = ({ role, pools, resource, calls_per_minute: calls }) =>
  joined(
    role,
    pools?.join(", ") ?? "all pools",
    resource,
    calls !== null && `${number(calls)} calls a minute`,
  );

/** @param {Caller} caller @param {() => Promise<void>} made @returns {HTMLElement} */
function newKeyTask(caller, made) {
  const [name, role, calls] = [required("text", ""), select(Object.entries(ROLES)), whole(null)];
  const pools = h("input", { value: caller.pools?.join(", "), placeholder: "All pools" });
  const secret = new Secret("Secret");
  async function make() {
    const body = {
      name: name.value.trim(),
      role: role.value,
      pools: namesIn(pools),
      calls_per_minute: calls.valueAsNumber || null,
    };
    /** @type {{ secret: string }} */
    const key = await post("/v1/keys", body);
    secret.show(key.secret);
    name.value = "";
    await made();
    return "The key is made. Copy its secret now: it is shown only this once.";
  }
  return task(
    {
      title: "New key",
      about: "Give each desk or system its own, so that one can be revoked alone.",
      verb: "Make the key",
    },
    make,
    row(field("Name", name), field("Calls a minute", calls)),
    field("Role", role),
    field("Pools", pools, "Ids, or prefixes such as linden-*, separated by commas."),
    secret.element,
  );
}

/** @param {Caller} caller @returns {Promise<HTMLElement>} */
export async function keysView(caller) {
  const [list, notice] = [h("div"), new Notice()];

  /** @param {Key} key */
  async function revoke(key) {
    if (!confirm(`Revoke ${keyName(key)}?${key.id === caller.id ? " You are signed in with it." : ""}`))
      return;
    await send("DELETE", `/v1/keys/${key.id}`);
    notice.show("good", `${keyName(key)} is revoked.`);
    await read();
  }

  async function read() {
    /** @type {Key[]} */
    const keys = await getAll("/v1/keys", {}, MOST_KEYS);
    const items = keys.map((key) =>
      item(
        keyName(key),
        keyFacts(key),
        action("Revoke", keyName(key), () => notice.guard(() => revoke(key))),
      ),
    );
    fill(list, itemList(items, "None has been made."));
  }
  await read();

  const lead = caller.keys_required
    ? "A key says what its holder may do, and in which pools. Keys that the service was started with are not listed."
    : "This service was started without keys, so it lets in anyone who brings none. Start it with an admin key to require them.";
  const columns = h(
    "div",
    { class: "columns wide-side" },
    card("Keys in use", list, notice.element),
    newKeyTask(caller, read),
  );
  return h("div", {}, h("h1", {}, "Keys"), h("p", { class: "lead" }, lead), columns);
}
