// The week grid, the strip of an untimed pool, and the step-through.

import assert from "node:assert/strict";
import { scenario } from "./harness.js";
import { CLINIC, ROOMS } from "./pools.js";

scenario(
  "create, book, meet a full window, cancel and move",
  { failures: ["409"] },
  async ({ page, slot, press, sees }) => {
    await page.goto("/");
    await page.getByLabel("Name").fill("Runway");
    await page.getByLabel("Numbered slots").check();
    await page.getByLabel("Slots", { exact: true }).fill("6");
    await page.getByRole("combobox", { name: "Policy" }).selectOption("down");
    await press("Create pool");
    await sees("Every request gets the highest free slot in its window.");

    for (const outcome of ["Booked slot 2.", "Booked slot 1.", "Nothing free in this window."]) {
      await slot(1).click();
      await slot(2).click();
      await press("Book");
      await sees(outcome);
    }
    await sees("3 requests for 2 places");
    assert.match(await slot(1).getAttribute("aria-label"), /full, 1 of 1 taken, bottleneck/);

    await press("Cancel request 1");
    await slot(2).getByText("1 free").waitFor();
    await sees("No guarantee");

    await press("Move request 3");
    await slot(1).click();
    await press("Move here");
    await sees("nothing is free in that window");
    await slot(5).click();
    await press("Move here");
    await sees("Moved to slot 5.");
  },
);

scenario(
  "opening hours become a week in the pool's zone",
  { failures: ["422"] },
  async ({ page, slot, press, sees }) => {
    await page.goto("/");
    await page.getByLabel("First day").fill("2036-06-02");
    await page.getByLabel("Last day").fill("2036-06-13");
    await page.getByLabel("Practitioners or rooms").fill("Room 1, Room 2");
    await page.getByLabel("Time zone").fill("Asia/Edo");
    await press("Create pool");
    await sees("Asia/Edo is not an IANA time zone");
    await page.getByLabel("Time zone").fill("Asia/Tokyo");
    await press("Create pool");

    await sees("Monday 2 June 2036");
    await page.getByRole("link", { name: "Week" }).click();
    await sees("Mon 2 Jun to Fri 6 Jun 2036");
    assert.match(await slot(0).getAttribute("aria-label"), /^Mon 2 Jun, 08:00: 2 free/);
    await press("Later slots");
    await sees("Mon 9 Jun to Fri 13 Jun 2036");
  },
);

scenario(
  "a window is blocked for one room, and lifted",
  {},
  async ({ page, open, field, slot, press, sees }) => {
    await open(ROOMS);
    await slot(4).click();
    await field("Resource").selectOption("Room 1");
    await press("Block");
    await sees("Blocked slots 4–5.");
    await field("Resource").selectOption("Any or all");
    await slot(4).click();
    await press("Book");
    await sees("Booked slot 4 · Room 2.");
    await page.getByRole("button", { name: "Lift" }).click();
    await slot(5).getByText("2 free").waitFor();
  },
);

scenario("the keyboard is enough", {}, async ({ page, open, slot, sees }) => {
  await open(ROOMS);
  await slot(0).focus();
  for (const key of ["ArrowRight", "ArrowRight", "Enter", "Tab", "Enter"]) await page.keyboard.press(key);
  await sees("Booked slot 2 · Room 1.");
});

scenario(
  "a million slots stay current without being fetched",
  {},
  async ({ page, api, open, slot, press, sees }) => {
    await open({ slots: 1_000_000 });
    await page.getByLabel("Go to slot").fill("999999");
    await press("Go");
    await slot(999_999).focus();
    const book = (reference) =>
      api("/v1/pools/p/requests", { window: { first: 999_990, last: 999_999 }, reference });
    for (let number = 1; number <= 10; number += 1) await book(`visit-${number}`);
    await slot(999_999).getByText("full").waitFor();
    assert.equal(await page.evaluate(() => document.activeElement.dataset.slot), "999999");
    assert.ok((await page.locator("[data-slot]").count()) < 100);

    await press("Older requests");
    await sees(/^visit-1$/);
    await page.getByLabel("Find by reference").fill("visit-5 ");
    await press("Find");
    await sees("Requests for visit-5");
    await page.getByRole("cell", { name: "visit-5" }).waitFor();
    assert.equal(await page.locator(".requests tbody tr").count(), 1);
  },
);

scenario(
  "a booking whose answer is lost is made once",
  { failures: ["ERR_FAILED"] },
  async ({ page, api, open, slot, press, sees }) => {
    await open({ slots: 4, window_length: 2 });
    await page.route("**/requests", (route) => route.fetch().then(() => route.abort()), { times: 1 });
    await slot(0).click();
    await press("Book");
    await sees("Booked slot 0.");
    assert.equal((await api("/v1/pools/p/stats")).requests, 1);
  },
);

scenario("markup in a name stays text", {}, async ({ page, open, slot, press, sees }) => {
  const markup = '<img src="x" onerror="alert(1)"><b>bold</b>';
  await open({ name: markup, slots: [{ label: markup, resources: [markup] }] });
  await slot(0).click();
  await page.getByLabel("Reference", { exact: true }).fill(markup);
  await press("Book");
  await page.getByRole("cell", { name: markup, exact: true }).waitFor();
  assert.equal(await page.locator("h1").textContent(), markup);
  assert.equal(await page.locator("main img, main b").count(), 0);

  const response = await page.goto("/");
  await sees(markup);
  assert.match(
    response.headers()["content-security-policy"],
    /^default-src 'none'; script-src 'self'; style-src 'self';/,
  );
});

scenario(
  "the step-through shows the service's decisions and leaves no pool",
  {},
  async ({ page, api, press, sees }) => {
    await page.goto("/#/flip");
    await press("Next request");
    await sees(/Request 2 of \d+ accepts slots 2 to 5. Up gives 2; down gives 5./);
    for (const [result, next] of [
      ["all 7. Up serves 4 and down 7", /Request 1 of \d+ accepts slots 0 to 3/],
      ["all 7. Up serves 7 and down 4", "cannot hurt them on average"],
      ["all 10. Up serves 7 and down 7", /Request 1 of \d+ accepts slots 3 to 6/],
    ]) {
      await press("Skip to the end");
      await sees(result);
      await press("Next example");
      await sees(next);
    }
    assert.deepEqual((await api("/v1/pools")).items, []);
  },
);

scenario(
  "a block whose answer is lost is made once",
  { failures: ["ERR_FAILED"] },
  async ({ page, api, open, slot, press, sees }) => {
    await open(ROOMS);
    await slot(2).click();
    const loseAnswer = (route) =>
      route.request().method() === "POST" ? route.fetch().then(() => route.abort()) : route.continue();
    await page.route("**/blocks", loseAnswer);
    await press("Block");
    await sees("That may not have worked.");
    await page.unroute("**/blocks");
    await press("Block");
    await sees("Blocked slots 2–3.");
    assert.deepEqual(
      (await api("/v1/pools/p/blocks")).items.map((block) => block.window),
      [{ first: 2, last: 3 }],
    );
  },
);

scenario(
  "a pool that is replaced while open is shown afresh",
  { failures: ["404"] },
  async ({ page, api, open, sees }) => {
    await open(CLINIC);
    await sees("earliest free slot");
    await page.request.delete("/v1/pools/p");
    await api("/v1/pools", { id: "p", policy: "down", slots: 3 });
    // If a poll fell between the two calls, the view has already given way to an error.
    const fresh = page.getByText("Slots 0 to 2").or(page.getByText("there is no such pool"));
    await fresh.waitFor();
    assert.equal(await page.getByText("earliest free slot").count(), 0);
  },
);
