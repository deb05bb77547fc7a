// The week view when things are stale, slow or out of order.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { scenario } from "./harness.js";
import { CLINIC, PRACTICE, WITH_A, visit } from "./pools.js";

scenario("a cancel from a stale row cancels the moved booking, and keeps the focus", {}, async (tools) => {
  const { page, api, book, button, press, sees, focused } = tools;
  // The feed never answers, so the row stays as it was.
  await page.route("**/changes?*", () => {});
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

scenario("Book waits for a window that is still loading", {}, async ({ page, open, button, press, sees }) => {
  await open(PRACTICE);
  await button("Tue 3 Jun").waitFor();
  let release;
  const released = new Promise((resolve) => (release = resolve));
  await page.route("**/slots?from=2036-06-03*", (route) => released.then(() => route.continue()));
  await press("Tue 3 Jun");
  await press("Book");
  release();
  await sees("Booked Tue 3 Jun, 09:00 · Doctor A.");
});

scenario("the doctor beside Book is the one booked, and kept in a move", {}, async (tools) => {
  const { open, field, slot, press, sees } = tools;
  await open(CLINIC);
  await field("Doctor or room").selectOption("Room 2");
  await slot(0).click();
  await press("Book");
  await sees("Booked Mon 2 Jun, 08:00 · Room 2.");
  await field("Doctor or room").selectOption("Any or all");
  await press("Move request 1");
  await slot(4).click();
  await press("Move here");
  await sees("Moved to Tue 3 Jun, 08:00 · Room 2.");
});

scenario("Escape clears a choice, and a block names its bookings", {}, async (tools) => {
  const { page, open, book, slot, press, sees } = tools;
  await open(PRACTICE);
  await book(visit("visit-1042", "09:00", "09:20", WITH_A));
  await slot(3).click();
  await sees("Window: Mon 2 Jun, 10:00 to 10:20.");
  await page.keyboard.press("Escape");
  await sees("To choose a window");
  assert.equal(await page.locator('.cell[aria-pressed="true"]').count(), 0);

  await press("Mon 2 Jun");
  await press("Block");
  await sees("1 booking inside: visit-1042");
});

scenario("slots added out of order are paged and chosen by time", {}, async (tools) => {
  const { page, api, open, slot, press, sees } = tools;
  await open(PRACTICE);
  await slot(1).waitFor();
  const slots = ["2036-06-02T08", "2036-03-04T09"].map((hour) => ({
    start: `${hour}:00`,
    end: `${hour}:20`,
  }));
  await api("/v1/pools/p/slots", { slots });
  await slot(1).click();
  await slot(46).click();
  await sees("Window: Mon 2 Jun, 08:00 to 09:40.");
  assert.equal(await page.locator('.cell[aria-pressed="true"]').count(), 3);
  await press("Earlier slots");
  await sees("Tue 4 Mar 2036");
  await press("Later slots");
  await sees("Mon 2 Jun to Fri 6 Jun 2036");
});

scenario("the CSV link asks for a byte-order mark", {}, async ({ page, open }) => {
  await open({ slots: 4 });
  const link = page.getByRole("link", { name: "Requests (CSV)" });
  assert.equal(await link.getAttribute("href"), "/v1/pools/p/requests.csv?bom=true");
  const [download] = await Promise.all([page.waitForEvent("download"), link.click()]);
  assert.match(readFileSync(await download.path(), "utf8"), /^\uFEFFid,seq,status/);
});
