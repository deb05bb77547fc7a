// Books, retries, moves, confirms and cancels, with types that openapi-typescript generated.

import assert from "node:assert/strict";
import createClient from "openapi-fetch";
import type { components, paths } from "./slotflip.js";

type Request = components["schemas"]["Request"];

const client = createClient<paths>({
  baseUrl: process.env.URL,
  headers: { Authorization: `Bearer ${process.env.KEY}` },
});

function dataOf<T>({ data, error }: { data?: T; error?: unknown }): T {
  assert.ok(data, JSON.stringify(error));
  return data;
}

const morning = (day: string) => ({ from: `${day}T09:00`, to: `${day}T12:00` });

// No field that has a default is given.
const hours = [{ open: "09:00", close: "12:00" }];
const schedule = { from: "2036-06-02", to: "2036-06-03", slot_minutes: 30, hours };
const { id: pool } = dataOf(await client.POST("/v1/pools", { body: { id: "p", schedule } }));

const book = () =>
  client.POST("/v1/pools/{pool}/requests", {
    params: { path: { pool }, header: { "Idempotency-Key": "first" } },
    body: { window: morning("2036-06-02"), hold_seconds: 3600 },
  });
const held = dataOf(await book());
assert.equal(held.status, "pending");

const retry = await book();
assert.deepEqual(retry.data, held);
assert.equal(retry.response.headers.get("Idempotency-Replayed"), "true");

const moved = dataOf(
  await client.POST("/v1/pools/{pool}/requests/{id}/reschedule", {
    params: { path: { pool, id: held.id } },
    body: { window: morning("2036-06-03") },
  }),
);
assert.equal(moved.replaces, held.id);
assert.match(moved.slot?.start ?? "", /^2036-06-03T/);

const params = { path: { pool, id: moved.id } };
const confirm = () => client.POST("/v1/pools/{pool}/requests/{id}/confirm", { params });
assert.equal(dataOf(await confirm()).status, "assigned");

const cancelled = dataOf(await client.POST("/v1/pools/{pool}/requests/{id}/cancel", { params }));
assert.equal(cancelled.status, "cancelled");
assert.equal((await confirm()).error?.code, "request_cancelled");

const list = await client.GET("/v1/pools/{pool}/requests", { params: { path: { pool } } });
const requests: Request[] = dataOf(list).items;
assert.deepEqual(requests.at(-1), cancelled);

const path = { pool };
const query = { minutes: 60, per_day: 1 };
const openings = dataOf(await client.GET("/v1/pools/{pool}/openings", { params: { path, query } }));
const visits = openings.items.map(({ start, end }) => ({ window: { from: start, to: end }, minutes: 60 }));
const course = await client.POST("/v1/pools/{pool}/requests/batch", {
  params: { path },
  body: { requests: visits, all_or_none: true },
});
assert.equal(dataOf(course).items.length, 2);

const later = { schedule: { ...schedule, hours: [{ open: "09:30", close: "12:00" }] } };
const changed = dataOf(await client.PUT("/v1/pools/{pool}/slots", { params: { path }, body: later }));
assert.deepEqual([changed.withdrawn_places, changed.still_assigned_count], [2, 2]);
