//! The statistics as callers see them.

use serde::Serialize;
use utoipa::ToSchema;

use super::Guarantee;
use crate::pool::{Policy, Status};

/// The statistics that the service and `replay` share.
#[derive(Debug, Clone, Default, PartialEq, Serialize, ToSchema)]
#[schema(as = Hindsight)]
pub struct Figures {
    /// The figures are exact as of this event.
    pub seq: u32,
    pub policy: Policy,
    /// The pool's total, or the period's.
    pub places: u32,
    /// `assigned` + `unmatched` + `cancelled`.
    pub requests: u32,
    #[serde(skip)]
    pub assigned: u32,
    #[serde(skip)]
    pub unmatched: u32,
    pub cancelled: u32,
    /// The most live requests that a known schedule serves on the usable places: those not blocked,
    /// or blocked and still taken.
    pub optimum: u32,
    pub policies: Policies,
    /// Null unless all windows hold the same number of usable places.
    #[schema(required)]
    pub worst_order: Option<WorstOrder>,
    pub guarantee: Guarantee,
    /// Whether `optimum` is proven best. It always is while every live visit takes one slot.
    pub optimum_is_exact: bool,
    /// How many of `assigned` are holds.
    pub pending: u32,
    /// How many of `unmatched` are waiting.
    pub waiting: u32,
    /// How many of `cancelled` are holds that ran out.
    pub expired: u32,
    /// No schedule serves more requests.
    pub optimum_at_most: u32,
    /// No schedule that keeps everyone who has a place, moved or not, serves more of the others.
    pub more_at_most: u32,
    /// Those of the places that are taken. Null in an untimed pool.
    #[schema(required)]
    pub minutes: Option<u64>,
    /// No schedule takes more minutes.
    #[schema(required)]
    pub minutes_at_most: Option<u64>,
    /// False if the pool was too large to run the policies, so that longer visits count where they stand.
    pub policies_are_exact: bool,
}

impl Figures {
    /// Takes note of a schedule that serves this many.
    pub fn raise_optimum(&mut self, served: u32) {
        self.optimum = self.optimum.max(served);
        self.optimum_is_exact = self.optimum == self.optimum_at_most;
    }

    pub(super) fn count(&mut self, status: Status) {
        self.requests += 1;
        *match status {
            Status::Assigned | Status::Pending => &mut self.assigned,
            Status::Unmatched | Status::Waiting => &mut self.unmatched,
            Status::Cancelled | Status::Expired => &mut self.cancelled,
        } += 1;
        self.pending += u32::from(status == Status::Pending);
        self.waiting += u32::from(status == Status::Waiting);
        self.expired += u32::from(status == Status::Expired);
    }
}

/// What each policy would have served of the live requests, in their order, on the usable places.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, ToSchema)]
pub struct Policies {
    pub up: u32,
    pub down: u32,
    /// The mean of `up` and `down`.
    pub flip: f64,
    /// One draw, from the pool's seed.
    pub ranking: u32,
    pub balance: u32,
    /// Only for a period, and if `policies_are_exact`. It starts with nothing learnt.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    pub learn: Option<u32>,
}

/// What each rule serves of the live requests in its worst arrival order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, ToSchema)]
pub struct WorstOrder {
    pub up: u32,
    pub down: u32,
}
