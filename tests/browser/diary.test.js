// A receptionist's day.

import assert from "node:assert/strict";
import { scenario } from "./harness.js";
import { CLINIC, MONDAY, PRACTICE, WITH_A, visit } from "./pools.js";

scenario("a day by mouse: book, hold, confirm, move, find and cancel", {}, async (tools) => {
  const { page, api, open, button, field, press, sees } = tools;
  await open(PRACTICE, MONDAY);
  await press("Free 09:20, Doctor B");
  await field("Reference").fill("visit-1042");
  await field("Minutes").fill("40");
  await press("Book");
  await sees("Booked visit-1042: Mon 2 Jun, 09:20 to 10:00 · Doctor B.");
  const long = await button("visit-1042 09:20–10:00, Doctor B").boundingBox();
  const short = await button("Free 09:20, Doctor A").boundingBox();
  assert.deepEqual([long.y, Math.round(long.height / short.height)], [short.y, 2]);

  await press("New booking");
  await field("Reference").fill("visit-1043");
  await field("Let the diary choose").check();
  await field("First day").fill("2036-06-03");
  await field("Last day").fill("2036-06-05");
  await field("Time of day").selectOption("Afternoons");
  await field("Soonest").check();
  await field("Hold until confirmed").selectOption("1 day");
  await press("Book");
  await sees("Held for visit-1043: Tue 3 Jun, 14:00 to 14:20 · Doctor A.");
  await button("visit-1043 Held 14:00–14:20, Doctor A").waitFor();
  assert.match(page.url(), /day\/2036-06-03$/);
  await press("Confirm visit-1043");
  await sees("Nothing waits to be confirmed.");
  const [held] = (await api("/v1/pools/p/requests?reference=visit-1043")).items;
  assert.deepEqual([held.status, held.windows.length, held.prefer], ["assigned", 3, "earliest"]);

  await field("Find by reference").fill("visit-1042 ");
  await press("Find");
  await press("Open Mon 2 Jun, 09:20 to 10:00 · Doctor B");
  await press("Choose another time");
  await press("Wed 4 Jun");
  await page.getByRole("heading", { name: "Wed 4 Jun" }).waitFor();
  await press("09:00");
  await press("Move");
  await sees("Moved visit-1042: Wed 4 Jun, 09:00 to 09:40 · Doctor B.");
  await press("visit-1042 09:00–09:40, Doctor B");
  await press("Cancel the visit");
  await button("Free 09:20, Doctor B").waitFor();
  assert.equal((await api("/v1/pools/p/stats")).assigned, 1);
});

/** Fills Doctor A's 09:00 and 09:20 with visits that could come later, and asks for those times. */
async function askWhenFull({ open, book, field, press, sees }) {
  await open(PRACTICE, MONDAY);
  for (const reference of ["visit-1", "visit-2"]) await book(visit(reference, "09:00", "11:00", WITH_A));
  await press("New booking");
  await field("Reference").fill("visit-3");
  await field("Practitioner").selectOption("Doctor A");
  await field("Let the diary choose").check();
  await field("Time of day").selectOption("Between two times");
  await field("End").fill("09:40");
  await press("Book");
  await sees("Nothing is free for visit-3");
}

scenario("room is made by asking someone who can move", { failures: ["409"] }, async (tools) => {
  const { book, button, press, sees } = tools;
  await askWhenFull(tools);
  await sees("Ask visit-1 to move from 09:00 to 09:40");
  await press("Cannot move visit-1");
  await button("Cannot move visit-1").waitFor({ state: "detached" });

  await book(visit("visit-4", "09:40", "10:00", WITH_A));
  await press("Apply way 1");
  await sees("The diary has changed, so nobody was moved.");
  await sees("Ask visit-2 to move from 09:20 to 10:00");
  await press("Apply way 1");
  await button("visit-3 09:20–09:40, Doctor A").waitFor();
  await button("visit-2 10:00–10:20, Doctor A").waitFor();
});

scenario("who waits gets the place that another desk frees", {}, async (tools) => {
  const { api, button, press, sees } = tools;
  await askWhenFull(tools);
  await press("Put on the waiting list");
  await button("Make room visit-3").waitFor();
  const { items } = await api("/v1/pools/p/requests");
  assert.deepEqual(
    items.map(({ status }) => status),
    ["assigned", "assigned", "cancelled", "waiting"],
  );
  await api(`/v1/pools/p/requests/${items[0].id}/cancel`, {});
  await button("visit-3 09:00–09:20, Doctor A").waitFor();
  await sees("Nobody is waiting.");
});

scenario("an absence lists whom to ring, and each is re-seated", { failures: ["409"] }, async (tools) => {
  const { page, open, book, button, field, press, sees } = tools;
  await open(PRACTICE, MONDAY);
  await book(visit("visit-1", "09:00", "11:00"));
  await book(visit("visit-2", "09:20", "11:00", { ...WITH_A, minutes: 40 }));
  await press("New absence");
  await field("Back at").fill("12:00");
  await press("Record the absence");
  await sees("Doctor A is away Mon 2 Jun, 00:00 to 12:00. Ring visit-1, visit-2.");
  await sees("Absent 10:00–11:00");
  await button("visit-2 Ring 09:20–10:00, Doctor A").waitFor();

  await press("Re-seat visit-1");
  await press("Apply way 1");
  await sees("Booked visit-1: Mon 2 Jun, 09:00 to 09:20 · Doctor B.");
  await press("Re-seat visit-2");
  await press("Choose another time");
  await press("14:00");
  await press("Move");
  await sees("Moved visit-2: Mon 2 Jun, 14:00 to 14:40 · Doctor A.");
  await sees("nobody to ring");
  await page.getByRole("button", { name: "Lift the absence" }).click();
  await button("Free 10:00, Doctor A").waitFor();
});

scenario("a day by keyboard: book, hold, confirm, re-seat and cancel", {}, async (tools) => {
  const { page, open, button, sees, focused } = tools;
  const keys = async (...names) => {
    for (const name of names) await page.keyboard.press(name);
  };
  const hasFocus = (name) => button(name).and(page.locator(":focus"));
  const enter = async (name) => {
    await button(name).waitFor();
    for (let tabs = 0; tabs < 60 && !(await hasFocus(name).count()); tabs += 1) await keys("Tab");
    await hasFocus(name).waitFor();
    await keys("Enter");
  };
  await open(PRACTICE, MONDAY);
  await enter("Free 09:00, Doctor A");
  await keys("Escape", "ArrowDown", "ArrowRight");
  assert.equal(await focused(), "Free 09:20, Doctor B");

  await keys("Enter");
  await page.keyboard.type("visit-1042");
  await keys("Tab", "ArrowDown", "Shift+Tab", "Enter");
  await hasFocus("visit-1042 Held 09:20–09:40, Doctor B").waitFor();
  await keys("Enter");
  await enter("Confirm");
  await hasFocus("visit-1042 09:20–09:40, Doctor B").waitFor();

  await enter("New absence");
  await keys("ArrowDown");
  await enter("Record the absence");
  await enter("Re-seat visit-1042");
  await sees("No room can be made");
  await enter("Cancel the visit");
  await sees("nobody to ring");
  assert.notEqual(await focused(), "BODY");

  await enter("Next day");
  await sees("Tuesday 3 June 2036");
  assert.equal(await focused(), "Next day");
});

scenario("the present time is drawn in the pool's zone, and paper has only the sheet", {}, async (tools) => {
  const { page, open, button, press, sees } = tools;
  await page.clock.setFixedTime("2036-06-03T09:30:00+02:00");
  await open(PRACTICE, "/day");
  await sees("Tuesday 3 June 2036");
  const now = page.getByRole("img", { name: "The present time" });
  assert.equal((await now.boundingBox()).y, (await button("Free 09:20, Doctor A").boundingBox()).y);
  await press("Next day");
  await now.waitFor({ state: "hidden" });

  await page.emulateMedia({ media: "print" });
  await sees("Doctor B");
  assert.equal(await button("New booking").isVisible(), false);
});

scenario("the notice is set aside only when asked", { failures: ["409"] }, async (tools) => {
  const { page, open, field, press, sees } = tools;
  const date = new Date(Date.now() + 3 * 86_400_000).toISOString().slice(0, 10);
  const slots = [{ start: `${date}T09:00`, end: `${date}T09:20`, capacity: 2 }];
  await open({ slots, notice_minutes: 10_000 }, "/day");
  await sees("only staff can book");
  await press("Short notice 09:00, Place 2");
  await field("Reference").fill("<b>visit</b>");
  assert.ok(await page.getByLabel("Set aside").isChecked());
  await press("Book");
  await press("<b>visit</b> 09:00–09:20, Place 1");
  await press("Cancel the visit");
  await sees("Cancelled <b>visit</b>.");
  assert.equal(await page.locator("main b").count(), 0);
});

scenario("a pool with windows of one length books around a time", {}, async ({ open, press, sees }) => {
  await open(CLINIC, "/day/2036-06-01");
  await press("Go to Mon 2 Jun");
  await press("Free 09:00, Room 2");
  await press("Book");
  await sees("Booked request 1: Mon 2 Jun, 09:00 to 10:00 · Room 2.");
});

scenario("a quiet diary reads nothing but the feed and the pool", {}, async ({ page, open, button }) => {
  let polls = 0;
  const others = [];
  await page.route("**/changes?*", (route) => {
    polls += Number(route.request().url().includes("wait"));
    return route.fulfill({ json: { items: [], next_cursor: null, seq: 0 } });
  });
  await page.clock.setFixedTime("2036-06-01T12:00:00Z");
  page.on("request", (request) => polls && others.push(new URL(request.url()).pathname));
  await open(PRACTICE, MONDAY);
  await button("New booking").waitFor();
  for (let poll = 0; poll < 3; poll += 1) await page.waitForRequest("**/changes?after=0&wait=10&limit=1");
  assert.deepEqual(new Set(others), new Set(["/v1/pools/p", "/v1/pools/p/changes"]));
});

scenario("a visit over midnight shows on both days, and a repeated hour is told apart", {}, async (tools) => {
  const { open, book, button, press, sees } = tools;
  const schedule = {
    from: "2036-10-25",
    to: "2036-10-25",
    slot_minutes: 60,
    hours: [{ open: "22:00", close: "04:00" }],
  };
  await open({ time_zone: "Europe/Berlin", schedule }, "/day/2036-10-25");
  await book({ reference: "night", window: { from: "2036-10-25T23:00", to: "2036-10-26" }, minutes: 120 });
  await press("Next day");
  await sees("Sunday 26 October");
  await button("night 23:00–01:00 (+02:00), Place 1").waitFor();
  await press("Free 02:00 (+01:00), Place 1");
  await press("Book");
  await sees("Sun 26 Oct, 02:00 (+01:00) to 03:00 (+01:00)");
});

scenario("an absence at lunch on five days leaves the rest of them open", {}, async (tools) => {
  const { api, open, field, press, sees } = tools;
  await open(PRACTICE, MONDAY);
  await press("New absence");
  await field("Last day").fill("2036-06-06");
  await field("Leaves at").fill("10:00");
  await field("Back at").fill("10:40");
  await press("Record the absence");
  await sees("Doctor A is away Mon 2 Jun, 10:00 to 10:40, and likewise on 4 more days.");
  assert.equal((await api("/v1/pools/p/stats")).free, 90 - 5 * 2);
});
