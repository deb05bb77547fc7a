// The pools and keys that the tests share. Their dates lie far ahead, so no slot has started.

export const CLINIC = {
  time_zone: "Asia/Tokyo",
  window_length: 2,
  schedule: {
    from: "2036-06-02",
    to: "2036-06-15",
    slot_minutes: 60,
    hours: [{ open: "08:00", close: "12:00", resources: ["Room 1", "Room 2"] }],
  },
};

const DOCTORS = { days: ["mon", "tue", "wed", "thu", "fri"], resources: ["Doctor A", "Doctor B"] };

export const PRACTICE = {
  time_zone: "Europe/Berlin",
  schedule: {
    from: "2036-06-02",
    to: "2036-06-06",
    slot_minutes: 20,
    hours: [
      { open: "09:00", close: "11:00", ...DOCTORS },
      { open: "14:00", close: "15:00", ...DOCTORS },
    ],
  },
};

export const MONDAY = "/day/2036-06-02";

/** A request for that Monday. */
export const visit = (reference, from, to, more = {}) => ({
  reference,
  window: { from: `2036-06-02T${from}`, to: `2036-06-02T${to}` },
  ...more,
});

export const WITH_A = { resources: ["Doctor A"] };

export const KEYS = {
  SLOTFLIP_ADMIN_KEYS: "admin-key-for-tests",
  SLOTFLIP_BOOKING_KEYS: "booking-key-for-tests",
};

export const ROOMS = { window_length: 2, slots: Array(8).fill({ resources: ["Room 1", "Room 2"] }) };
