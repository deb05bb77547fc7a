// The week view when things are stale, slow or out of order.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { scenario } from "./harness.js";
import { PRACTICE, ROOMS, WITH_A, visit } from "./pools.js";

scenario("a cancel from a stale row cancels the moved booking, and keeps the focus", {}, async (tools) => {
  const { page, api, book, button, press, sees, focused } = tools;
  // The feed never answers, so the row stays as it was.
  await page.route("**/changes?*wait*", () => {});
  await api("/v1/pools", { id: "p", policy: "up", slots: 4 });
  const old = await book({ window: { first: 0, last: 0 }, reference: "visit-1042" });
  await page.goto("/#/pools/p");
  await button("Cancel request 1").waitFor();
  const moved = await api(`/v1/pools/p/requests/${old.id}/reschedule`, { window: { first: 3, last: 3 } });

  await press("Cancel request 1");
  await sees("Cancelled visit-1042. It had been moved to slot 3.");
  assert.equal((await api(`/v1/pools/p/requests/${moved.id}`)).status, "cancelled");
  await button("Cancel request 1").waitFor({ state: "detached" });
  assert.notEqual(await focused(), "BODY");
});

scenario("the resource beside Book is the one booked, and kept in a move", {}, async (tools) => {
  const { open, field, slot, press, sees } = tools;
  await open(ROOMS);
  await field("Resource").selectOption("Room 2");
  await slot(0).click();
  await press("Book");
  await sees("Booked slot 0 · Room 2.");
  await field("Resource").selectOption("Any or all");
  await press("Move request 1");
  await slot(4).click();
  await press("Move here");
  await sees("Moved to slot 4 · Room 2.");
});

scenario("Escape clears a choice, and a block names its bookings", {}, async (tools) => {
  const { page, open, book, slot, press, sees } = tools;
  await open(ROOMS);
  await book({ reference: "visit-1042", window: { first: 0, last: 1 } });
  await slot(3).click();
  await sees("Window: slots 3–4.");
  await page.keyboard.press("Escape");
  await sees("To choose a window");
  assert.equal(await page.locator('.cell[aria-pressed="true"]').count(), 0);
  await slot(0).click();
  await press("Block");
  await sees("1 booking inside: visit-1042");
});

scenario(
  "a timed week is paged by time, says full where one is absent, and leads to its days",
  {},
  async (tools) => {
    const { api, open, book, button, slot, press, sees } = tools;
    await open(PRACTICE);
    await book(visit("visit-1", "09:00", "09:20", WITH_A));
    await api("/v1/pools/p/blocks", { window: { first: 0, last: 0 }, resource: "Doctor B" });
    await slot(0).getByText("full").waitFor();
    assert.equal(await button("Book").count(), 0);
    await api("/v1/pools/p/slots", { slots: [{ start: "2036-03-04T09:00", end: "2036-03-04T09:20" }] });
    await press("Earlier slots");
    await sees("Tue 4 Mar 2036");
    await press("Later slots");
    await press("Tue 3 Jun");
    await sees("Tuesday 3 June 2036");
  },
);

scenario("the CSV link asks for a byte-order mark", {}, async ({ page, open }) => {
  await open({ slots: 4 });
  const link = page.getByRole("link", { name: "Requests (CSV)" });
  assert.equal(await link.getAttribute("href"), "/v1/pools/p/requests.csv?bom=true");
  const [download] = await Promise.all([page.waitForEvent("download"), link.click()]);
  assert.match(readFileSync(await download.path(), "utf8"), /^\uFEFFid,seq,status/);
});
