//! What a service holds before the load begins, and which calls it then gets.

use std::fmt::Write;

use anyhow::{Context, Result};
use serde_json::json;

use crate::measure::{clinic, full_diary};
use crate::processes::{ADMIN_KEY, Service};
use crate::{SLOTS, WINDOW};

#[derive(Clone, Copy, PartialEq)]
pub enum Workload {
    /// Bookings in one pool.
    Hot,
    Keyed,
    /// `Hot`, while `stats` is read once a second.
    Stats,
    OneConnection,
    ManyPools,
    /// Reads of any of a pool's requests, of which it has this many thousands.
    Read(u32),
    /// Bookings by time in 1,000 clinics.
    Clinics,
    ClinicMix,
    /// The same two on 5-minute grids.
    Practices,
    PracticeMix,
    Openings,
    /// As `Clinics`, in 10,000 of them, with this `--cache-mb`.
    Crowd(&'static str),
    /// This kind of call, on ten years of 10 doctors.
    Diary(&'static str),
    /// Plain bookings in that diary, under `learn`.
    Learn,
}

/// A clinic has three doctors and four weeks, and starts with 40 requests on each day of the first.
const CLINIC_DAYS: u32 = 28;
const BOOKED_A_DAY: u32 = 40;
const DIARY_DAYS: u32 = 3650;

impl Workload {
    pub const fn pools(self) -> u32 {
        match self {
            Self::Hot
            | Self::Keyed
            | Self::Stats
            | Self::OneConnection
            | Self::Read(_)
            | Self::Diary(_)
            | Self::Learn
            | Self::Openings => 1,
            Self::ManyPools
            | Self::Clinics
            | Self::ClinicMix
            | Self::Practices
            | Self::PracticeMix => 1000,
            Self::Crowd(_) => 10_000,
        }
    }

    /// Its name in `calls.lua`.
    pub const fn calls(self) -> &'static str {
        match self {
            Self::Hot | Self::Stats | Self::OneConnection | Self::ManyPools => "plain",
            Self::Keyed => "keyed",
            Self::Read(_) => "read",
            Self::Clinics | Self::Crowd(_) | Self::Learn | Self::Practices => "timed",
            Self::PracticeMix => "desk",
            Self::Openings => "openings",
            Self::ClinicMix => "mix",
            Self::Diary(calls) => calls,
        }
    }

    pub fn variables(self) -> Vec<(&'static str, &'static str)> {
        match self {
            Self::ClinicMix | Self::PracticeMix => vec![("SLOTFLIP_ADMIN_KEYS", ADMIN_KEY)],
            Self::Crowd(megabytes) => vec![("SLOTFLIP_CACHE_MB", megabytes)],
            _ => Vec::new(),
        }
    }

    /// Makes the pools. Returns the lines that `calls.lua` draws on.
    pub fn prepare(self, service: &Service) -> Result<String> {
        let mut lines = String::new();
        let days =
            if matches!(self, Self::Diary(_) | Self::Learn) { DIARY_DAYS } else { CLINIC_DAYS };
        for day in clinic::weekdays().take(days as usize / 7 * 5) {
            writeln!(lines, "day {day}")?;
        }
        for id in (0..self.pools()).map(|pool| format!("p{pool}")) {
            let requests = self.fill(service, &id)?;
            if matches!(self, Self::Read(_) | Self::ClinicMix | Self::PracticeMix) {
                writeln!(lines, "ids {}", requests.concat())?;
            }
            if matches!(self, Self::ClinicMix | Self::PracticeMix) {
                let key = service
                    .post("/v1/keys", &json!({"name": id, "role": "desk", "pools": [id]}))?;
                writeln!(lines, "key {}", key["secret"].as_str().context("no secret")?)?;
            }
        }
        Ok(lines)
    }

    /// Makes one pool, and returns the ids of the requests that it starts with.
    fn fill(self, service: &Service, id: &str) -> Result<Vec<String>> {
        let create = |body| service.post("/v1/pools", &body).map(|_| Vec::new());
        let untimed = json!({"id": id, "slots": SLOTS / self.pools(), "window_length": WINDOW});
        match self {
            Self::Hot | Self::Keyed | Self::Stats | Self::OneConnection => create(untimed),
            // One booking loads the pool. `Crowd` measures loading.
            Self::ManyPools => {
                create(untimed)?;
                service.book(id, [json!({"window": {"first": 0, "last": WINDOW - 1}})])
            }
            Self::Read(thousands) => {
                let mut ids = create(untimed)?;
                let request =
                    |first| json!({"window": {"first": first, "last": first + WINDOW - 1}});
                for batch in 0..thousands {
                    ids.extend(service.book(id, (batch * 1000..).take(1000).map(request))?);
                }
                Ok(ids)
            }
            Self::Clinics | Self::ClinicMix | Self::Crowd(_) => {
                create(clinic::pool(id, 3, CLINIC_DAYS)?)?;
                let request = |day, n| json!({"window": clinic::window(day, 8 + n % 7), "reference": format!("visit-{n}")});
                let week = clinic::weekdays().take(5);
                service
                    .book(id, week.flat_map(|day| (0..BOOKED_A_DAY).map(move |n| request(day, n))))
            }
            Self::Practices | Self::PracticeMix => {
                create(clinic::practice(id, 3, CLINIC_DAYS)?)?;
                let request = |day, n: u32| json!({"window": clinic::window(day, 8 + n % 7), "minutes": 15 * (1 + n % 4), "reference": format!("visit-{n}")});
                service.book(
                    id,
                    clinic::weekdays()
                        .take(5)
                        .flat_map(|day| (0..BOOKED_A_DAY).map(move |n| request(day, n))),
                )
            }
            Self::Openings => full_diary::fill(service, id).map(|()| Vec::new()),
            Self::Diary(_) | Self::Learn => {
                let mut pool = clinic::pool(id, 10, DIARY_DAYS)?;
                pool["policy"] = if self == Self::Learn { "learn" } else { "up" }.into();
                create(pool)
            }
        }
    }
}
