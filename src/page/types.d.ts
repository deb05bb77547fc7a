// The parts of the API's answers that the page reads. openapi.yaml has them in full.

export type Rule = "up" | "down" | "ranking";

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
}

export interface Request {
  id: string;
  seq: number;
  status: string;
  window: Window;
  slot: (Named & { resource: string | null }) | null;
  reference: string | null;
  replaced_by: string | null;
}

export interface Block {
  id: string;
  window: Window;
  resource: string | null;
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
  ratio: number | null;
  policies: Record<Rule | "flip", number>;
  guarantee: { ratio: number | null; note: string };
}
