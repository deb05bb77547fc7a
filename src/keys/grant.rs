//! What a key allows.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Scope;
use crate::pool::{At, Refusal, invalid, limits};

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
        limits::check_text(self.name.as_deref()).at("name")?;
        limits::check_text(self.resource.as_deref()).at("resource")?;
        let patterns = limits::within(self.pools.0.as_ref().map(Vec::len), 1..=MOST_PATTERNS);
        patterns.map_err(|r| invalid(format!("their number {r}"))).at("pools")?;
        limits::within(self.calls_per_minute, 1..=u32::MAX).at("calls_per_minute")?;
        if self.resource.is_some() && self.role != Role::Calendar {
            return Err(invalid("only a `calendar` key can be kept to one resource").at("resource"));
        }
        Ok(())
    }
}
