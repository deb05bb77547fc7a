// The paper's hard instances at d = 4, and what the service decides on them.

/** @import { Request, Stats, Window } from "../types.js" */
import { get, poolPath, post, postOnce, randomId, send } from "../api/client.js";

/** @typedef {{ title: string, story: string, slots: number, windows: Window[] }} Case */
/** @typedef {{ given: (number | null)[], stats: Stats }} Run */

/** @param {number[]} starts @returns {Window[]} */
const ofFour = (starts) => starts.map((first) => ({ first, last: first + 3 }));

/** @type {Case[]} */
export const CASES = [
  {
    title: "Bad for up",
    story:
      "The first requests could go late, but up puts them early, in the only slots that the last ones accept.",
    slots: 7,
    windows: ofFour([3, 2, 1, 0, 0, 0, 0]),
  },
  {
    title: "Bad for down",
    story: "The mirror image. Now down fills the slots that the last requests need, and up is perfect.",
    slots: 7,
    windows: ofFour([0, 1, 2, 3, 3, 3, 3]),
  },
  {
    title: "The worst for the coin",
    story:
      "Demand can hurt both rules at once, but with equal windows it cannot hurt them on average more than this.",
    slots: 10,
    windows: ofFour([0, 1, 2, 4, 5, 6, 3, 3, 3, 3]),
  },
];

/**
 * Sends a case through a pool made for the purpose, and deletes the pool again.
 * @param {Case} lesson
 * @param {"up" | "down"} policy
 * @returns {Promise<Run>}
 */
export async function run({ slots, windows }, policy) {
  const id = `lesson-${randomId()}`;
  await post("/v1/pools", { id, name: "How Flip works (safe to delete)", slots, policy });
  try {
    /** @type {{ items: Request[] }} */
    const batch = await postOnce(`${poolPath(id)}/requests/batch`, {
      requests: windows.map((window) => ({ window })),
    });
    return {
      given: batch.items.map((request) => request.slot?.index ?? null),
      stats: await get(`${poolPath(id)}/stats`),
    };
  } finally {
    await send("DELETE", poolPath(id));
  }
}
