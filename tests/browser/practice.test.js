// A practice's week, all of it from the page: nine practitioners, a 5-minute grid and a notice.

import assert from "node:assert/strict";
import { check } from "./axe.js";
import { scenario } from "./harness.js";
import { MONDAY, visit } from "./pools.js";

const NAMES = [..."ABCDEFGHI"].map((letter) => `Physio ${letter}`);
const WEEKDAYS = ["mon", "tue", "wed", "thu", "fri"];
const hours = [
  ["08:00", "12:00"],
  ["13:00", "17:00"],
].map(([open, close]) => ({ days: WEEKDAYS, open, close, resources: [...NAMES, "Gym"] }));
const PHYSIO = {
  time_zone: "Europe/Berlin",
  policy: "learn",
  notice_minutes: 2880,
  schedule: { from: "2036-06-02", to: "2036-07-31", slot_minutes: 5, hours },
};
const withA = (minutes) => ({ minutes, resources: ["Physio A"] });

async function startBooking({ press, field }, reference, minutes) {
  await press("New booking");
  await field("Reference").fill(reference);
  await field("Practitioner").selectOption("Physio A");
  await field("Minutes").fill(String(minutes));
}

scenario("a pool made on the page starts on learn, with hours for each practitioner", {}, async (tools) => {
  const { page, api, field, press, sees } = tools;
  await page.goto("/");
  await field("First day").fill("2036-06-02");
  await field("Last day").fill("2036-06-06");
  await field("Practitioners or rooms").fill("Physio A, Physio B");
  await press("Add a line");
  await page.getByRole("group", { name: "Line 2" }).getByLabel("Practitioners or rooms").fill("Physio B");
  await field("Notice in hours").fill("48");
  assert.equal(await page.getByLabel("Window length").isVisible(), false);
  await press("Create pool");
  await sees("12 hours free");
  const [pool] = (await api("/v1/pools")).items;
  assert.deepEqual([pool.policy, pool.notice_minutes, pool.places], ["learn", 2880, 5 * 12 * 12]);
});

scenario(
  "a time is picked, just taken, booked twice, and booked as a course or with a room",
  { failures: ["409"] },
  async (tools) => {
    const { page, api, asked, open, book, button, field, press, sees } = tools;
    await open(PHYSIO, MONDAY);
    await startBooking(tools, "ana", 45);
    await press("Tue 10 Jun");
    await page.getByRole("heading", { name: "Tue 10 Jun" }).waitFor();
    await press("09:05");
    await check(page, "openings");
    await book({ window: { from: "2036-06-10T09:00", to: "2036-06-10T09:30" }, ...withA(30) });
    await press("Book");
    await sees("Someone else has just taken that time.");
    await button("09:05").waitFor({ state: "detached" });
    await press("09:30");
    await press("Book");
    await sees("Booked ana: Tue 10 Jun, 09:30 to 10:15 · Physio A.");

    await button("ana 09:30–10:15, Physio A").waitFor();
    await press("Free 11:00, Physio B");
    await field("Reference").fill("ana");
    await press("Book");
    await sees("Booked ana: Tue 10 Jun, 11:00 to 11:15 · Physio B.");
    assert.match(asked.pop(), /ana has a booking already/);

    await page.goto("/#/pools/p/day/2036-06-03");
    await sees("Tuesday 3 June");
    await startBooking(tools, "course", 30);
    await press("09:30");
    await field("Weekly visits").fill("6");
    await press("Book");
    await sees("Booked course: 6 visits.");
    assert.match(asked.pop(), /Visit 2, on Tue 10 Jun, is not free at 09:30/);
    const { items } = await api("/v1/pools/p/requests?reference=course");
    assert.deepEqual(
      items.map(({ slot }) => slot.start.includes("T09:30")),
      [true, false, true, true, true, true],
    );

    await startBooking(tools, "gym", 60);
    await field("Also needs").selectOption("Gym");
    await press("14:00");
    await press("Book");
    for (const whose of ["Physio A", "Gym"]) await button(`gym 14:00–15:00, ${whose}`).waitFor();
  },
);

scenario(
  "long visits are re-seated, shifted and lengthened, and the month is reviewed",
  {},
  async (tools) => {
    const { page, open, book, button, field, press, sees } = tools;
    await open(PHYSIO, MONDAY);
    await book(visit("flexible", "08:00", "10:00", { ...withA(60), prefer: "earliest" }));
    await startBooking(tools, "early", 60);
    await field("Let the diary choose").check();
    await field("Time of day").selectOption("Between two times");
    await field("Start").fill("08:00");
    await field("End").fill("09:00");
    await press("Book");
    await sees("Ask flexible to move from 08:00 to 09:00");
    await press("Apply way 1");

    await press("flexible 09:00–10:00, Physio A");
    await press("Change length");
    await field("Minutes").fill("70");
    await press("Save");
    await press("flexible 09:00–10:10, Physio A");
    await press("Choose another time");
    await field("Minutes").fill("75");
    await press("Move");
    await sees("flexible is now Mon 2 Jun, 09:00 to 10:15");

    await book(visit("anyone", "10:15", "11:15", { minutes: 60, prefer: "earliest" }));
    await press("New absence");
    await field("Leaves at").fill("10:15");
    await press("Record the absence");
    await press("Re-seat anyone");
    await press("Apply way 1");
    await sees("Booked anyone: Mon 2 Jun, 10:15 to 11:15 · Physio B.");
    await press("Physio B");
    await button("Free 08:00, Physio C").waitFor({ state: "detached" });

    await page.getByRole("link", { name: "Statistics" }).click();
    await sees("195 minutes used");
    await page.getByRole("listitem").filter({ hasText: "Learn" }).waitFor();
  },
);

scenario("Fridays go, lunch moves, and leave is recorded before its month is open", {}, async (tools) => {
  const { page, open, book, button, field, press, sees } = tools;
  await open(PHYSIO, MONDAY);
  await book({
    reference: "friday",
    window: { from: "2036-07-04T09:00", to: "2036-07-04T09:45" },
    ...withA(45),
  });
  await press("New absence");
  await field("First day").fill("2036-08-04");
  await field("Last day").fill("2036-08-15");
  await press("Record the absence");
  await sees("Physio A is away Mon 4 Aug, 00:00 to Fri 15 Aug, 24:00.");

  await page.getByRole("link", { name: "Hours" }).click();
  await page.getByLabel("Closed on").waitFor();
  await field("First day").fill("2036-07-01");
  await field("Last day").fill("2036-08-29");
  const line = (number) => page.getByRole("group", { name: `Line ${number}` });
  for (const [number, opens, closes] of [
    [1, "08:00", "12:30"],
    [2, "13:30", "17:00"],
  ]) {
    await line(number)
      .getByLabel("Practitioners or rooms")
      .fill([...NAMES.slice(1), "Gym"].join(", "));
    await press("Add a line");
    await line(number + 2)
      .getByLabel("Practitioners or rooms")
      .fill("Physio A");
    await line(number + 2)
      .getByLabel("Fri")
      .uncheck();
    for (const each of [line(number), line(number + 2)]) {
      await each.getByLabel("Opens").fill(opens);
      await each.getByLabel("Closes").fill(closes);
    }
  }
  await press("Check the change");
  await sees("Fri 4 Jul, 09:00 · Physio A");
  await press("Save the hours");
  await sees(/Added [\d,]+ places and withdrew/);
  await page.goto("/#/pools/p/day/2036-07-04");
  await button("friday Ring 09:00–09:45, Physio A").waitFor();
  await button("Free 12:15, Physio B").waitFor();
  await page.goto("/#/pools/p/day/2036-08-04");
  await sees("Absent 08:00–12:30");
});

scenario(
  "twenty unnamed places show as counts, print on a few pages, and fall to fifteen",
  {},
  async (tools) => {
    const { page, api, open, field, press, sees } = tools;
    const schedule = {
      from: "2036-06-02",
      to: "2036-06-02",
      slot_minutes: 10,
      hours: [{ open: "08:00", close: "16:00" }],
    };
    await open({ schedule, capacity: 20 }, MONDAY);
    const requests = Array.from({ length: 900 }, (_, number) => visit(`dose-${number}`, "08:00", "16:00"));
    await api("/v1/pools/p/requests/batch", { requests });
    await sees("900 visits");
    const pages = (await page.pdf()).toString("latin1").match(/\/Type \/Page\b/g).length;
    assert.ok(pages <= 5, `${pages} pages`);
    await page.getByRole("link", { name: "Hours" }).click();
    assert.equal(await field("Or places").inputValue(), "20");
    await field("Or places").fill("15");
    await press("Check the change");
    await sees("This would add 0 places and withdraw 240 places. Nobody is moved: 225 visits");
  },
);

scenario(
  "the demo's week has mixed lengths, and no serious finding",
  { env: { SLOTFLIP_DEMO: "true" } },
  async (tools) => {
    const { page, api, sees } = tools;
    const [{ from }] = (await api("/v1/pools/demo-practice/blocks")).items;
    await page.goto(`/#/pools/demo-practice/day/${from.slice(0, 10)}`);
    await sees("2 to ring");
    await check(page, "its day");
    const { items } = await api(
      `/v1/pools/demo-practice/requests?from=${from.slice(0, 10)}&to=${from.slice(0, 10)}`,
    );
    assert.ok(new Set(items.map(({ minutes }) => minutes)).size >= 4);
    await page.getByRole("link", { name: "Week" }).click();
    await sees("against hindsight");
    await check(page, "its week");
  },
);
