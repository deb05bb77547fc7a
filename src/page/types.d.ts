// The parts of the API's answers that the page reads. openapi.yaml has them in full.

export type Rule = "up" | "down" | "ranking" | "balance" | "learn";

export interface List<T> {
  items: T[];
  next_cursor: string | null;
}

export interface Window {
  first: number;
  last: number;
}

export interface Pool {
  id: string;
  name: string | null;
  policy: Rule | "flip";
  rule: Rule;
  slot_count: number;
  places: number;
  window_length: number | null;
  timed: boolean;
  time_zone: string;
  created_at: string;
  notice_minutes: number | null;
}

export interface Named {
  index: number;
  label: string | null;
  start: string | null;
  end: string | null;
}

export interface Slot extends Named {
  resources: (string | null)[] | null;
  capacity: number;
  free: number;
  held: number;
  blocked: number;
  past: boolean;
  free_resources: string[];
  withdrawn_seats: number[];
}

export interface Period {
  start: string;
  end: string;
}

export interface Opening extends Period {
  free: number;
  resources: string[];
}

export interface ChangedHours {
  added_places: number;
  withdrawn_places: number;
  still_assigned: string[];
  still_assigned_count: number;
}

export interface Place extends Named {
  seat: number;
  resource: string | null;
  count: number;
}

export interface Request {
  id: string;
  seq: number;
  status: "assigned" | "pending" | "waiting" | "unmatched" | "cancelled" | "expired";
  window: Window;
  slot: Place | null;
  reference: string | null;
  replaced_by: string | null;
  windows: Window[] | null;
  resources: string[] | null;
  minutes: number | null;
  prefer: "earliest" | "latest" | null;
  expires_at: string | null;
  reason: "too_long" | "full" | null;
}

export interface Move {
  request: string;
  reference: string | null;
  from: Place;
  to: Place;
}

export interface Room {
  slot: Place;
  moves: Move[];
}

export interface Key {
  id: string | null;
  name: string | null;
  role: "calendar" | "booking" | "desk" | "admin";
  pools: string[] | null;
  resource: string | null;
  calls_per_minute: number | null;
}

export interface Caller extends Key {
  keys_required: boolean;
}

export interface Block {
  id: string;
  window: Window | null;
  from: string | null;
  to: string | null;
  resource: string | null;
  still_assigned: string[];
  still_assigned_count: number;
}

export interface Bottleneck extends Window {
  requests: number;
  places: number;
}

export interface Stats {
  seq: number;
  free: number;
  requests: number;
  assigned: number;
  unmatched: number;
  optimum: number;
  optimum_is_exact: boolean;
  optimum_at_most: number;
  more_at_most: number;
  minutes: number | null;
  minutes_at_most: number | null;
  policies_are_exact: boolean;
  ratio: number | null;
  policies: Record<Exclude<Rule, "learn"> | "flip", number> & { learn?: number };
  guarantee: { ratio: number | null; note: string };
}

/** Not the API's: what every view is given. */
export interface ViewContext {
  caller: Caller;
  /** Fires when the user goes elsewhere. */
  left: AbortSignal;
  startOver: () => void;
}
