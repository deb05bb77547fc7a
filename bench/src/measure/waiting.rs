//! What a cancel costs while others wait for other slots.

use std::path::Path;
use std::time::Instant;

use anyhow::{Result, ensure};
use serde_json::{Value, json};

use super::{Samples, millis};
use crate::processes::{Database, Service};

pub const WAITING: [u32; 2] = [0, 10_000];
const CANCELS: u32 = 1000;

pub fn measure(binary: &Path, samples: &mut Samples) -> Result<()> {
    for waiting in WAITING {
        let database = Database::sqlite()?;
        let service = Service::slotflip(binary, &database.location)?;
        service.post("/v1/pools", &json!({"id": "p", "slots": 2 * CANCELS}))?;
        let request = |slot: u32| json!({"window": {"first": slot, "last": slot}, "wait": true});
        let ids = service.book("p", (0..2 * CANCELS).map(request))?;
        if waiting > 0 {
            service.book("p", (0..waiting).map(|index| request(2 * (index % CANCELS) + 1)))?;
        }
        let began = Instant::now();
        for id in ids.iter().step_by(2) {
            service.post(&format!("/v1/pools/p/requests/{id}/cancel"), &Value::Null)?;
        }
        samples.add(format!("cancel {waiting}"), millis(began) * 1e3 / f64::from(CANCELS));
        ensure!(service.get("/v1/pools/p/stats")?["waiting"] == waiting);
    }
    Ok(())
}
