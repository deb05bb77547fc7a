// Every view, checked by axe-core: light at a desk's width, and dark at a phone's.

import assert from "node:assert/strict";
import { check } from "./axe.js";
import { scenario } from "./harness.js";
import { KEYS, MONDAY, PRACTICE, WITH_A, visit } from "./pools.js";

const SCREENS = {
  "light on a desktop": { colorScheme: "light", viewport: { width: 1280, height: 900 } },
  "dark on a phone": { colorScheme: "dark", viewport: { width: 375, height: 700 } },
};

async function fillDiary({ api, book }) {
  await api("/v1/pools", { id: "strip", name: "W".repeat(200), slots: [{ label: "First" }, {}] });
  await api("/v1/pools", { id: "p", policy: "up", ...PRACTICE });
  await api("/v1/pools", {
    id: "many",
    capacity: 20,
    schedule: { ...PRACTICE.schedule, hours: [{ open: "09:00", close: "10:00" }] },
  });
  await api("/v1/pools/many/requests", visit("visit-1", "09:00", "09:20"));
  await book(visit("visit-1", "09:00", "11:00", WITH_A));
  await book(visit("visit-2", "09:00", "09:20", { ...WITH_A, wait: true }));
  await book(visit("visit-3", "09:00", "11:00", { hold_seconds: 3600 }));
  await book(visit("W".repeat(200), "14:00", "15:00"));
  await api("/v1/pools/p/blocks", { window: { first: 6, last: 8 }, resource: "Doctor A" });
}

for (const [screen, context] of Object.entries(SCREENS)) {
  scenario(
    `no view has a serious finding, ${screen}`,
    { context, env: KEYS, failures: ["401"] },
    async (tools) => {
      const { page, press, sees } = tools;
      await fillDiary(tools);
      await page.goto("/");
      await page.getByLabel("Key").fill(KEYS.SLOTFLIP_ADMIN_KEYS);
      await check(page, "sign-in");
      await press("Sign in");
      for (const [address, text] of [
        ["/", "New pool"],
        ["/flip", "Next request"],
        ["/keys", "New key"],
        ["/pools/strip", "Slots 0 to 1"],
        ["/pools/p/admin", "Delete the pool"],
        ["/pools/p/hours", "Check the change"],
        ["/pools/p/statistics", "minutes used"],
        ["/pools/many/day", "19 of 20 free"],
        ["/pools/p", "against hindsight"],
        ["/pools/missing/day/soon", "is not a date"],
        [`/pools/p${MONDAY}`, "Waiting list"],
      ]) {
        await page.goto(`/#${address}`);
        await sees(text);
        await check(page, address);
      }
      for (const folded of await page.locator("details:not([open]) summary").elementHandles())
        await folded.click();
      for (const opener of [
        "New booking",
        "New absence",
        "Make room visit-2",
        "visit-3 Held 09:00–09:20, Doctor B",
      ]) {
        await press(opener);
        await page.getByRole("dialog").waitFor();
        await check(page, opener);
        await press("Close");
      }
    },
  );

  scenario(
    `the reference works offline and has no serious finding, ${screen}`,
    { context },
    async ({ page, sees }) => {
      await page.goto("/docs");
      await page.getByText("Ask for a slot").click();
      await sees("Idempotency-Key");
      await page.getByRole("button", { name: "Try it out" }).click();
      await check(page, "/docs");
    },
  );
}

scenario(
  "on a phone, arrows stay together and progress stays in view",
  { context: SCREENS["dark on a phone"] },
  async (tools) => {
    const { page, open, button, slot, sees } = tools;
    await open({ slots: 500 });
    await slot(0).click();
    await sees("Pick its last slot");
    const progress = await page.getByText("Pick its last slot").boundingBox();
    assert.ok(progress.y >= 0 && progress.y + progress.height <= page.viewportSize().height);
    for (const pair of [
      ["Earlier slots", "Later slots"],
      ["Newer requests", "Older requests"],
    ]) {
      const [left, right] = await Promise.all(pair.map((name) => button(name).boundingBox()));
      assert.equal(left.y, right.y, pair[0]);
    }
  },
);
