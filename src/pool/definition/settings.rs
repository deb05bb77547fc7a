//! What can be changed about a pool after its creation, apart from its slots.

use serde::{Deserialize, Serialize};

use super::{Policy, Profile, SettingsSpec, invalid};
use crate::pool::{At, Refusal, limits};

/// A pool's settings after a change.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Settings {
    pub name: Option<String>,
    pub notice_minutes: Option<u32>,
    /// None if it stays as it was.
    pub policy: Option<Policy>,
}

impl Profile {
    /// What `spec` makes of the settings; none if it changes nothing.
    pub fn changed_by(&self, spec: SettingsSpec) -> Result<Option<Settings>, Refusal> {
        let mut settings = Settings {
            name: spec.name.or_keep(self.name.clone()),
            notice_minutes: spec.notice_minutes.or_keep(self.notice_minutes),
            policy: spec.policy,
        };
        settings.check(self.timed)?;
        settings.policy.take_if(|policy| *policy == self.policy);
        let Settings { name, notice_minutes, policy } = &settings;
        let is_same = (name, notice_minutes, policy) == (&self.name, &self.notice_minutes, &None);
        Ok((!is_same).then_some(settings))
    }

    pub fn check_settings(&self) -> Result<(), Refusal> {
        Settings { name: self.name.clone(), notice_minutes: self.notice_minutes, policy: None }
            .check(self.timed)
    }

    pub fn adopt(&mut self, settings: &Settings) {
        self.name.clone_from(&settings.name);
        self.notice_minutes = settings.notice_minutes;
        if let Some(policy) = settings.policy {
            (self.policy, self.rule) = (policy, policy.rule(true));
        }
    }
}

impl Settings {
    pub fn check(&self, timed: bool) -> Result<(), Refusal> {
        limits::check_text(self.name.as_deref()).at("name")?;
        if self.policy == Some(Policy::Flip) {
            return Err(invalid("the coin is tossed once, when a pool is created").at("policy"));
        }
        if self.notice_minutes.is_some() && !timed {
            return Err(invalid("this pool's slots have no times").at("notice_minutes"));
        }
        limits::within(self.notice_minutes, 0..=limits::NOTICE_MINUTES).at("notice_minutes")
    }
}
