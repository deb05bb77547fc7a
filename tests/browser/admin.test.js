// An admin's tasks, and what other keys may see.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { scenario } from "./harness.js";
import { KEYS, MONDAY, PRACTICE, visit } from "./pools.js";

async function signIn({ page, press }, key) {
  await page.getByLabel("A desk key or an admin key").fill(key);
  await press("Sign in");
}

scenario(
  "the diary is extended, gains a doctor and a day, and changes its rules",
  { failures: ["404", "422"] },
  async (tools) => {
    const { page, api, open, book, button, field, press, sees } = tools;
    await open({ ...PRACTICE, name: "Linden" }, "/hours");
    await field("Last day").fill("2036-06-10");
    await press("Add a line");
    const line = page.getByRole("group", { name: "Line 3" });
    await line.getByLabel("Practitioners or rooms").fill("Doctor C");
    for (const day of ["Mon", "Tue", "Wed", "Thu", "Fri"])
      await line.getByLabel(day, { exact: true }).uncheck();
    await press("Check the change");
    await sees("Line 3: Name at least one day");
    await line.getByLabel("Sat").check();
    await press("Check the change");
    await sees("This would add 48 places and withdraw 0 places.");
    await press("Save the hours");
    await sees("Added 48 places");

    await page.getByRole("link", { name: "Admin" }).click();
    await page.getByLabel("Notice in minutes").fill("120");
    await field("Policy").selectOption("balance");
    await press("Save");
    await sees("The settings are saved.");
    const pool = await api("/v1/pools/p");
    assert.deepEqual([pool.notice_minutes, pool.policy], [120, "balance"]);

    const { id } = await book(visit("visit-1042", "09:00", "11:00"));
    await field("Reference").fill("visit-1042 ");
    await press("Erase");
    await sees("Erased from 1 request.");
    assert.equal((await api(`/v1/pools/p/requests/${id}`)).reference, null);

    await page.goto("/#/pools/p/day/2036-06-07");
    await button("Free 13:40, Doctor C").waitFor();
    await page.getByRole("link", { name: "Admin" }).click();
    await field("The pool's name, to confirm").fill("Linden");
    await press("Delete");
    await sees("There are none yet.");
  },
);

scenario(
  "an admin signs in, exports, and hands out a calendar address",
  { env: KEYS, failures: ["401"] },
  async (tools) => {
    const { page, open, book, field, press, sees } = tools;
    await open(PRACTICE);
    for (const [key, outcome] of [
      ["a-wrong-key", "this key is not one of the service's"],
      [KEYS.SLOTFLIP_BOOKING_KEYS, "This is a booking key."],
      [KEYS.SLOTFLIP_ADMIN_KEYS, "Against hindsight"],
    ]) {
      await signIn(tools, key);
      await sees(outcome);
    }
    const [download] = await Promise.all([
      page.waitForEvent("download"),
      page.getByText("Requests (CSV)").click(),
    ]);
    assert.match(readFileSync(await download.path(), "utf8"), /^\uFEFFid,seq,status/);

    for (const reference of ["visit-1", "visit-2"]) await book(visit(reference, "09:00", "09:20"));
    await page.getByRole("link", { name: "Admin" }).click();
    await field("Whose calendar").selectOption("Doctor B");
    await press("Copy the address");
    await sees(/The address is (copied|selected)/);
    const address = await field("Address").inputValue();
    assert.equal(new URL(address).searchParams.get("past_days"), "30");
    const calendar = await (await fetch(address)).text();
    assert.deepEqual([calendar.includes("visit-1"), calendar.includes("visit-2")], [false, true]);

    await page.getByRole("link", { name: "Keys" }).click();
    await press("Revoke Calendar address");
    await sees("None has been made.");
    assert.equal((await fetch(address)).status, 401);
  },
);

scenario("a desk key sees only what it may use", { env: KEYS, failures: ["401"] }, async (tools) => {
  const { page, api, field, press, sees } = tools;
  for (const id of ["p", "other"]) await api("/v1/pools", { id, ...PRACTICE });
  await page.goto("/#/keys");
  await signIn(tools, KEYS.SLOTFLIP_ADMIN_KEYS);
  await field("Name").fill("Front desk");
  await page.getByLabel("Ids, or prefixes").fill("p");
  await press("Make the key");
  await sees("desk · p");
  const secret = await field("Secret").inputValue();
  await press("Sign out");
  await signIn(tools, secret);
  await sees("This view needs an admin key.");

  const links = () => page.getByRole("link").allInnerTexts();
  await page.getByRole("link", { name: "Pools" }).click();
  await sees("45 slots");
  assert.equal(await page.locator(".pools li, main form").count(), 1);
  await page.goto(`/#/pools/p${MONDAY}`);
  await press("Free 09:00, Doctor A");
  await press("Book");
  await sees("Booked request 1");
  await page.getByRole("link", { name: "Week" }).click();
  await sees("Against hindsight");
  assert.deepEqual(
    (await links()).map((text) => text.trim()),
    ["slotflip", "Pools", "API", "Day", "Week", "Statistics", "Requests (CSV)", "Calendar"],
  );
});
