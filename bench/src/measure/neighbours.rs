//! How long a quiet clinic waits while another pool on its server repeats one heavy call.

use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use serde_json::{Value, json};

use super::clinic::{self, FIRST_DAY};
use super::{Samples, millis};
use crate::processes::{Database, Service};

/// It prepares the pool `n`, and gives the call to repeat.
type Neighbour = fn(&Service) -> Result<Heavy<'_>>;
type Heavy<'a> = Box<dyn Fn() -> Result<()> + Sync + 'a>;

const DOCTORS: u32 = 100;
const DAYS: u32 = 90;

pub const NEIGHBOURS: [(&str, Neighbour); 8] = [
    ("Only keeps a core busy", |_| Ok(Box::new(|| Ok(())))),
    ("Batches of 100 long visits under `balance`", |service| {
        service.patch("/v1/pools/n", &json!({"policy": "balance"}))?;
        Ok(Box::new(|| service.book("n", vec![visit(60); 100]).map(drop)))
    }),
    ("Batches of 100 visits that never fit", |service| {
        Ok(Box::new(|| service.book("n", vec![visit(500); 100]).map(drop)))
    }),
    ("Cancels, with 10,000 long visits waiting", |service| {
        wait(service)?;
        Ok(Box::new(|| {
            let id = service.book("n", [visit(480)])?.concat();
            service.post(&format!("/v1/pools/n/requests/{id}/cancel"), &Value::Null).map(drop)
        }))
    }),
    ("Renames and changes of hours, with those waiting", |service| {
        wait(service)?;
        Ok(Box::new(|| {
            (DOCTORS - 1..=DOCTORS).try_for_each(|doctors| {
                service.patch("/v1/pools/n", &json!({"name": doctors.to_string()}))?;
                service
                    .put(
                        "/v1/pools/n/slots",
                        &json!({"schedule": clinic::schedule(doctors, FIRST_DAY, DAYS)?}),
                    )
                    .map(drop)
            })
        }))
    }),
    ("`stats` on 50,000 requests, two at once", |service| {
        for _ in 0..10 {
            service.book(
                "n",
                (0..5000).map(
                    |n| json!({"window": everything(), "resources": [clinic::doctor(n % DOCTORS)]}),
                ),
            )?;
        }
        Ok(twice(service, "/v1/pools/n/stats?from=2036-01-01".into()))
    }),
    ("Searches for room, two at once", |service| {
        let ids = service.book("n", vec![visit(260); 7000])?;
        Ok(twice(
            service,
            format!("/v1/pools/n/requests/{}/room", ids.last().context("no request")?),
        ))
    }),
    ("Making and erasing 10,000 requests with one reference", |service| {
        Ok(Box::new(|| {
            service.book("n", vec![json!({"window": everything(), "reference": "r"}); 10_000])?;
            service.post("/v1/pools/n/erasures", &json!({"reference": "r"})).map(drop)
        }))
    }),
];

fn everything() -> Value {
    json!({"from": "2036-01-01", "to": "2037-01-01"})
}

fn visit(minutes: u32) -> Value {
    json!({"window": everything(), "minutes": minutes})
}

fn wait(service: &Service) -> Result<()> {
    let request = |n| json!({"window": {"from": "2036-06-02", "to": "2036-06-06"}, "minutes": 500, "wait": true, "resources": [clinic::doctor(n % DOCTORS)]});
    service.book("n", (0..10_000).map(request)).map(drop)
}

fn twice(service: &Service, path: String) -> Heavy<'_> {
    Box::new(move || {
        thread::scope(|scope| {
            let other = scope.spawn(|| service.get(&path));
            service.get(&path).and(other.join().ok().context("a thread failed")?).map(drop)
        })
    })
}

pub fn measure(binary: &Path, seconds: u8, samples: &mut Samples) -> Result<()> {
    for (name, neighbour) in NEIGHBOURS {
        let database = Database::sqlite()?;
        let service = Service::slotflip(binary, &database.location)?;
        service.post("/v1/pools", &clinic::practice("quiet", 3, 28)?)?;
        let mut pool = clinic::pool("n", DOCTORS, DAYS)?;
        pool["policy"] = "up".into();
        service.post("/v1/pools", &pool)?;
        let (heavy, is_over) = (neighbour(&service)?, AtomicBool::new(false));
        let p99 = thread::scope(|scope| {
            let repeating = scope.spawn(|| {
                std::iter::from_fn(|| (!is_over.load(Relaxed)).then(&heavy)).collect::<Result<()>>()
            });
            let p99 = quiet_p99(&service, Duration::from_secs(seconds.into()));
            is_over.store(true, Relaxed);
            repeating.join().ok().context("a thread failed")?.and(p99)
        });
        samples.add(name, p99.context(name)?);
    }
    Ok(())
}

/// A call is due every 10 ms, and its time counts from then, so a stall shows in all that it delays.
fn quiet_p99(service: &Service, length: Duration) -> Result<f64> {
    const INTERVAL: Duration = Duration::from_millis(10);
    let (began, mut times) = (Instant::now(), Vec::new());
    let day = format!("from={FIRST_DAY}&to={FIRST_DAY}");
    for call in (0..).take_while(|&call| call * INTERVAL < length) {
        let due = began + call * INTERVAL;
        thread::sleep(due.saturating_duration_since(Instant::now()));
        match call % 4 {
            0 => service
                .post("/v1/pools/quiet/requests", &json!({"window": everything(), "minutes": 30})),
            1 => service.get(&format!("/v1/pools/quiet/requests?{day}&order=slot&limit=10")),
            2 => service.get("/v1/pools/quiet/blocks"),
            _ => service.get("/v1/pools/quiet/openings?minutes=45&limit=10"),
        }?;
        times.push(millis(due));
    }
    times.sort_by(f64::total_cmp);
    times.get(times.len() * 99 / 100).copied().context("no call was made")
}
