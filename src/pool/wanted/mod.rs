//! What a caller asks for, checked as far as it can be without its pool, and what that comes to
//! in one.

mod window;

use std::sync::Arc;

pub use window::{Around, WantedWindow, WindowSpec};

use super::{
    At, Definition, Moment, Notice, Prefer, Reason, Refusal, Span, Terms, Update, invalid, limits,
};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum WantedWindows {
    One(WantedWindow),
    Any(Vec<WantedWindow>),
    /// Those of the visit that is rescheduled, which keeps its start.
    AsTheyAre,
}

impl WantedWindows {
    /// From a body's `window` and `windows`.
    pub fn new(one: Option<WindowSpec>, any: Option<Vec<WindowSpec>>) -> Result<Self, Refusal> {
        match (one, any) {
            (Some(one), None) => Ok(Self::One(WantedWindow::try_from(one).at("window")?)),
            (None, Some(any)) => {
                limits::check_list(any.len(), 1..=limits::WINDOWS).at("windows")?;
                // Collecting would keep the capacity of the list as written, which is larger.
                let mut windows = Vec::with_capacity(any.len());
                for (index, spec) in any.into_iter().enumerate() {
                    windows.push(WantedWindow::try_from(spec).at(index).at("windows")?);
                }
                Ok(Self::Any(windows))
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
    pub(super) fn resolve(
        &self,
        pool: &Definition,
        now: Moment,
        notice: Notice,
    ) -> Result<(Span, Box<[Span]>), Refusal> {
        let any = match self {
            Self::One(one) => {
                return Ok((one.for_request(pool, now, notice).at("window")?, Box::default()));
            }
            Self::Any(any) => any,
            Self::AsTheyAre => return Err(invalid("a new request needs one").at("window")),
        };
        let mut spans = Vec::new();
        let mut dropped = None;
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
        limits::check_text(self.reference.as_deref()).at("reference")?;
        limits::within(self.hold_seconds, 1..=limits::HOLD_SECONDS).at("hold_seconds")?;

        if let Some(names) = self.criteria.resources.value() {
            limits::check_list(names.len(), 1..=limits::RESOURCES).at("resources")?;
            for (index, name) in names.iter().enumerate() {
                limits::check_text(Some(name)).at(index).at("resources")?;
            }
        }
        limits::within(self.criteria.minutes.value().copied(), 1..=limits::VISIT_MINUTES)
            .at("minutes")
            .map(|()| self)
    }

    /// What to record beside its `windows`. Criteria that it leaves unsaid are those of `earlier`.
    pub(super) fn terms(
        &self,
        windows: Box<[Span]>,
        pool: &Definition,
        earlier: Option<&Terms>,
    ) -> Result<Option<Arc<Terms>>, Refusal> {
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
        Ok((terms != Terms::default()).then(|| terms.into()))
    }
}

fn find_all(names: &[String], pool: &Definition) -> Result<Box<[u32]>, Refusal> {
    let mut indexes = Vec::new();
    for (position, name) in names.iter().enumerate() {
        let index = pool.slots.find_resource(name).at(position).at("resources")?;
        indexes.extend(Some(index).filter(|index| !indexes.contains(index)));
    }
    Ok(indexes.into())
}
