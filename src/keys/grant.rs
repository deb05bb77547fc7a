//! What a key allows.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Scope;
use crate::pool::{Reason, Refusal, limits};

const MOST_PATTERNS: usize = 100;

/// `calendar` may only read `calendar.ics`. `booking` may book, and change a request whose id it
/// knows. `desk` may do a receptionist's work, and `admin` everything.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    Calendar,
    Booking,
    Desk,
    Admin,
}

/// Databases hold it as JSON, so a new field needs a default.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Grant {
    pub name: Option<String>,
    pub role: Role,
    pub pools: Scope,
    /// The one whose calendar a `calendar` key may read.
    pub resource: Option<String>,
    pub calls_per_minute: Option<u32>,
}

impl Grant {
    /// That of a key from a variable or a file.
    pub const fn everywhere(role: Role) -> Self {
        Self { name: None, role, pools: Scope(None), resource: None, calls_per_minute: None }
    }

    pub fn check(&self) -> Result<(), Refusal> {
        let invalid = |field, why: &str| Err(Reason::InvalidField.because(why).at(field));
        limits::check_text(self.name.as_deref()).map_err(|r| r.at("name"))?;
        limits::check_text(self.resource.as_deref()).map_err(|r| r.at("resource"))?;
        if self.pools.0.as_ref().is_some_and(|pools| !(1..=MOST_PATTERNS).contains(&pools.len())) {
            invalid("pools", &format!("give 1 to {MOST_PATTERNS}, or null for every pool"))
        } else if self.resource.is_some() && self.role != Role::Calendar {
            invalid("resource", "only a `calendar` key can be kept to one resource")
        } else if self.calls_per_minute == Some(0) {
            invalid("calls_per_minute", "must be at least 1, or null for no limit")
        } else {
            Ok(())
        }
    }
}
