//! What a caller asks for, checked as far as it can be without its pool, and what that comes to
//! in one.

mod window;

use std::sync::Arc;

pub use window::{Around, WantedWindow, WindowSpec};

use super::{Definition, Moment, Notice, Prefer, Reason, Refusal, Span, Terms, Update, limits};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum WantedWindows {
    One(WantedWindow),
    Any(Vec<WantedWindow>),
}

impl WantedWindows {
    /// From a body's `window` and `windows`.
    pub fn new(one: Option<WindowSpec>, any: Option<Vec<WindowSpec>>) -> Result<Self, Refusal> {
        match (one, any) {
            (Some(one), None) => {
                Ok(Self::One(WantedWindow::try_from(one).map_err(|r| r.at("window"))?))
            }
            (None, Some(any)) => {
                let each = |(index, spec): (u32, _)| {
                    WantedWindow::try_from(spec).map_err(|r: Refusal| r.at(index))
                };
                let windows = count(any.len(), limits::WINDOWS)
                    .and_then(|()| (0..).zip(any).map(each).collect());
                // Collecting may keep the room of the list as written, which is larger.
                let windows = windows.map(|all: Vec<_>| all.as_slice().to_vec());
                windows.map(Self::Any).map_err(|r| r.at("windows"))
            }
            (None, None) => {
                Err(invalid("missing field `window`; give that, or `windows`").at("window"))
            }
            (Some(_), Some(_)) => {
                Err(invalid("give `window` or `windows`, not both").at("windows"))
            }
        }
    }

    /// The span of them all, and each one that is left if there may be several.
    fn resolve(
        &self,
        pool: &Definition,
        now: Moment,
        notice: Notice,
    ) -> Result<(Span, Box<[Span]>), Refusal> {
        let any = match self {
            Self::One(one) => {
                return Ok((
                    one.for_request(pool, now, notice).map_err(|r| r.at("window"))?,
                    Box::default(),
                ));
            }
            Self::Any(any) => any,
        };
        let (mut spans, mut dropped) = (Vec::new(), None);
        for (index, window) in any.iter().enumerate() {
            match window.for_request(pool, now, notice) {
                Ok(span) => spans.push(span),
                Err(r) if matches!(r.reason, Reason::EmptyWindow | Reason::WindowInPast) => {
                    dropped = Some(r);
                }
                Err(refusal) => return Err(refusal.at(index).at("windows")),
            }
        }
        let hull = Span::hull(&spans, &pool.slots).ok_or_else(|| {
            let last = dropped.unwrap_or_else(|| Reason::EmptyWindow.because("there is none"));
            let detail = format!("no window can be used; as for the last, {}", last.detail);
            last.reason.because(detail).at("windows")
        })?;
        Ok((hull, spans.into()))
    }
}

/// What narrows or orders the places in a request's windows.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Criteria {
    pub resources: Update<Vec<String>>,
    pub minutes: Update<u32>,
    pub prefer: Update<Prefer>,
}

impl Criteria {
    pub fn check(&self) -> Result<(), Refusal> {
        if let Some(names) = self.resources.value() {
            count(names.len(), limits::RESOURCES).map_err(|r| r.at("resources"))?;
            for (index, name) in names.iter().enumerate() {
                limits::check_text(Some(name)).map_err(|r| r.at(index).at("resources"))?;
            }
        }
        up_to(self.minutes.value(), limits::VISIT_MINUTES).map_err(|r| r.at("minutes"))
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct WantedRequest {
    pub windows: WantedWindows,
    pub criteria: Criteria,
    pub wait: bool,
    pub hold_seconds: Option<u32>,
    pub reference: Option<String>,
}

impl From<WantedWindow> for WantedRequest {
    fn from(window: WantedWindow) -> Self {
        let windows = WantedWindows::One(window);
        Self {
            windows,
            criteria: Criteria::default(),
            wait: false,
            hold_seconds: None,
            reference: None,
        }
    }
}

impl WantedRequest {
    pub fn checked(self) -> Result<Self, Refusal> {
        limits::check_text(self.reference.as_deref()).map_err(|r| r.at("reference"))?;
        up_to(self.hold_seconds.as_ref(), limits::HOLD_SECONDS)
            .map_err(|r| r.at("hold_seconds"))?;
        self.criteria.check().map(|()| self)
    }

    /// What to record. Criteria that it leaves unsaid are those of `earlier`.
    pub(super) fn resolve(
        &self,
        pool: &Definition,
        now: Moment,
        notice: Notice,
        earlier: Option<&Terms>,
    ) -> Result<(Span, Option<Arc<Terms>>), Refusal> {
        let (span, windows) = self.windows.resolve(pool, now, notice)?;
        let Criteria { resources, minutes, prefer } = &self.criteria;
        let resources = match resources {
            Update::Keep => earlier.map(|terms| terms.resources.clone()).unwrap_or_default(),
            Update::Set(names) => find_all(names.as_deref().unwrap_or_default(), pool)?,
        };
        let minutes =
            minutes.clone().or_keep(earlier.and_then(|terms| terms.minutes).map(u32::from));
        if minutes.is_some() && !pool.profile.timed {
            return Err(invalid("this pool's slots have no times").at("minutes"));
        }
        let terms = Terms {
            windows,
            resources,
            minutes: minutes.map(|minutes| minutes as u16),
            prefer: prefer.clone().or_keep(earlier.and_then(|terms| terms.prefer)),
            wait: self.wait,
            hold_seconds: self.hold_seconds,
        };
        Ok((span, (terms != Terms::default()).then(|| terms.into())))
    }
}

fn find_all(names: &[String], pool: &Definition) -> Result<Box<[u32]>, Refusal> {
    let mut indexes = Vec::new();
    for (position, name) in names.iter().enumerate() {
        let index = pool.slots.find_resource(name).map_err(|r| r.at(position).at("resources"))?;
        indexes.extend(Some(index).filter(|index| !indexes.contains(index)));
    }
    Ok(indexes.into())
}

fn count(length: usize, most: usize) -> Result<(), Refusal> {
    let reason = if length == 0 { Reason::InvalidField } else { Reason::LimitExceeded };
    if (1..=most).contains(&length) {
        Ok(())
    } else {
        Err(reason.because(format!("give 1 to {most}")))
    }
}

fn up_to(number: Option<&u32>, most: u32) -> Result<(), Refusal> {
    match number {
        Some(number) if !(1..=most).contains(number) => {
            Err(invalid(format!("must be from 1 to {most}")))
        }
        _ => Ok(()),
    }
}

fn invalid(detail: impl Into<String>) -> Refusal {
    Reason::InvalidField.because(detail)
}
