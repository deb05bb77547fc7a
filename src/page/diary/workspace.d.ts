import type { SlotDirectory } from "../pool/slot-directory.js";
import type { Pool } from "../types.js";
import type { Dialog } from "../ui/dialog.js";

/** What each task at the diary is given. */
export interface Workspace {
  pool: Pool;
  directory: SlotDirectory;
  dialog: Dialog;
  /** The date on screen. */
  date: string;
  /** Runs an action that starts outside the dialog, and shows its failure. */
  attempt(action: () => Promise<unknown>): void;
  /** Ends a task: closes the dialog, says what was done, and turns to the day of `time` if there is one. */
  finish(headline: string, more?: string, time?: string | null): void;
}
