// Gives each test a service of its own and a page in Chromium, and fails it on any console error.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { after, test } from "node:test";
import { chromium } from "playwright-core";

const PATIENCE_MS = Number(process.env.PATIENCE_MS ?? 60_000);

const onPath = process.env.PATH.split(delimiter).map((directory) => join(directory, "chromium"));
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? onPath.find(existsSync),
  args: ["--disable-background-networking", "--disable-component-update", "--disable-quic"],
});
after(() => browser.close());

async function startService(t, env) {
  const directory = mkdtempSync(join(tmpdir(), "slotflip-"));
  const flags = ["serve", "--listen", "127.0.0.1:0", "--database", join(directory, "test.db")];
  const service = spawn(process.env.BINARY ?? "target/debug/slotflip", flags, {
    env,
    stdio: ["ignore", "pipe", "ignore"],
  });
  const exited = once(service, "exit");
  t.after(async () => {
    service.kill("SIGKILL");
    await exited;
    rmSync(directory, { recursive: true });
  });
  const [line] = await Promise.race([once(service.stdout, "data"), exited]);
  return String(line).trim().replace("listening on ", "");
}

/** `failures` lists the failed calls that the test provokes, which Chromium itself reports. */
export function scenario(name, { env = {}, context = {}, failures = [] }, body) {
  test(name, async (t) => {
    const url = await startService(t, env);
    // A zone far from every pool's, so that any use of the browser's own shows.
    const page = await browser.newPage({ baseURL: url, timezoneId: "Pacific/Honolulu", ...context });
    page.setDefaultTimeout(PATIENCE_MS);
    const errors = [];
    page.on(
      "console",
      (message) => ["error", "warning"].includes(message.type()) && errors.push(message.text()),
    );
    page.on("pageerror", (error) => errors.push(error.message));
    page.on("request", (request) => request.url().includes(url) || errors.push(`fetched ${request.url()}`));
    const asked = [];
    page.on("dialog", (dialog) => {
      asked.push(dialog.message());
      return dialog.accept();
    });

    const api = async (path, json) => {
      const headers = { Authorization: `Bearer ${env.SLOTFLIP_ADMIN_KEYS}` };
      const response = await fetch(
        url + path,
        json ? { method: "POST", headers, body: JSON.stringify(json) } : { headers },
      );
      assert.ok(response.ok, path);
      return response.json();
    };
    const button = (name) => page.getByRole("button", { name, exact: true });
    try {
      await body({
        page,
        asked,
        api,
        open: async (pool, view = "") => {
          await api("/v1/pools", { id: "p", policy: "up", ...pool });
          await page.goto(`/#/pools/p${view}`);
        },
        book: (request) => api("/v1/pools/p/requests", request),
        button,
        field: (label) =>
          page
            .getByLabel(label, { exact: true })
            .or(page.getByRole("combobox", { name: label, exact: true })),
        slot: (index) => page.locator(`[data-slot="${index}"]`),
        press: (name) => button(name).click(),
        sees: (text) => page.getByText(text).filter({ visible: true }).first().waitFor(),
        focused: () =>
          page.evaluate(() => document.activeElement.ariaLabel ?? document.activeElement.tagName),
      });
    } finally {
      await page.close();
    }
    const provoked = (error) =>
      error.startsWith("Failed to load resource") && failures.some((f) => error.includes(f));
    assert.deepEqual(
      errors.filter((error) => !provoked(error)),
      [],
    );
  });
}
