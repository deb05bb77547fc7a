//! What `/metrics` reports. No label names a pool, so the number of series is fixed.

use prometheus_client::encoding::EncodeLabelSet;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;

#[derive(Debug, Clone, PartialEq, Eq, Hash, EncodeLabelSet)]
pub struct CallLabels {
    pub method: &'static str,
    pub route: &'static str,
    pub status: u16,
}

#[derive(Debug)]
pub struct Metrics {
    registry: Registry,
    pub latency: Family<CallLabels, Histogram>,
    outcomes: [Counter; TALLIES.len()],
    pub commit_size: Histogram,
    pub commit_seconds: Histogram,
    pub queue_depth: Gauge,
    pub pools_in_memory: Gauge,
    pub cache_bytes: Gauge,
    pub webhook_backlog: Gauge,
    /// Failed, then delivered.
    webhooks: [Counter; 2],
}

macro_rules! tallies {
    ($($variant:ident $label:literal,)+) => {
        /// What became of a command, or of one event that it recorded.
        #[derive(Debug, Clone, Copy)]
        pub enum Tally { $($variant),+ }

        const TALLIES: [&str; [$($label),+].len()] = [$($label),+];
    };
}

tallies! {
    Assigned "assigned", Unmatched "unmatched", Cancelled "cancelled", Blocked "blocked",
    Unblocked "unblocked", Pending "pending", Waiting "waiting", Placed "placed",
    Moved "moved", Confirmed "confirmed", Expired "expired", Lapsed "lapsed",
    PoolChanged "pool_changed", Erased "erased", Replayed "replayed", Refused "refused",
}

impl Metrics {
    pub fn new() -> Self {
        let seconds = || Histogram::new(exponential_buckets(0.000_125, 2.0, 17));
        let outcomes = Family::<[(&str, &str); 1], Counter>::default();
        let webhooks = Family::<[(&str, &str); 1], Counter>::default();
        let outcome = |name| outcomes.get_or_create(&[("outcome", name)]).clone();
        let metrics = Self {
            registry: Registry::default(),
            latency: Family::new_with_constructor(seconds),
            outcomes: TALLIES.map(outcome),
            commit_size: Histogram::new(exponential_buckets(1.0, 2.0, 16)),
            commit_seconds: seconds(),
            queue_depth: Gauge::default(),
            pools_in_memory: Gauge::default(),
            cache_bytes: Gauge::default(),
            webhook_backlog: Gauge::default(),
            webhooks: ["failed", "delivered"]
                .map(|name| webhooks.get_or_create(&[("outcome", name)]).clone()),
        };
        let m = &metrics;
        let mut registry = Registry::with_prefix("slotflip");
        registry.register("http_request_duration_seconds", "Time to answer", m.latency.clone());
        registry.register("outcomes", "What became of the commands that reached a pool", outcomes);
        registry.register("webhooks", "Tries at posting a change", webhooks);
        registry.register("commit_size", "Events per database commit", m.commit_size.clone());
        registry.register("commit_duration_seconds", "Time per commit", m.commit_seconds.clone());
        for (name, help, gauge) in [
            ("queue_depth", "Requests accepted, not yet answered", &m.queue_depth),
            ("pools_in_memory", "Pools whose state is cached", &m.pools_in_memory),
            ("cache_bytes", "Memory counted against --cache-mb", &m.cache_bytes),
            (
                "webhook_backlog",
                "Changes not yet delivered; 0 on a replica that is not sending",
                &m.webhook_backlog,
            ),
        ] {
            registry.register(name, help, gauge.clone());
        }
        Self { registry, ..metrics }
    }

    pub fn count(&self, tally: Tally) {
        self.outcomes[tally as usize].inc();
    }

    pub fn count_webhook(&self, was_delivered: bool) {
        self.webhooks[usize::from(was_delivered)].inc();
    }

    pub fn record_commit(&self, events: u32, began: std::time::Instant) {
        self.commit_size.observe(events.into());
        self.commit_seconds.observe(began.elapsed().as_secs_f64());
    }

    pub fn encode(&self) -> Result<String, std::fmt::Error> {
        let mut text = String::new();
        prometheus_client::encoding::text::encode(&mut text, &self.registry).map(|()| text)
    }
}
