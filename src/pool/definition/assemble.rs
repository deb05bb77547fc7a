//! Builds the slot table from slots given in order, merging equal times and refusing clashes.

use indexmap::IndexSet;

use super::{Slots, invalid};
use crate::matching::Line;
use crate::pool::{At, Period, Reason, Refusal, Zone, limits};
use crate::work;

/// A slot before merging.
#[derive(Default)]
pub struct Draft<'a> {
    pub label: Option<Box<str>>,
    pub period: Option<Period>,
    pub capacity: u32,
    /// One per place, as numbered by `Assembler::name`; empty if no place has a resource.
    pub seats: &'a [Option<u32>],
    /// For each place, whether it is withdrawn and empty, and so clashes with nothing; empty if none is.
    pub gone: &'a [bool],
    pub is_retired: bool,
}

pub struct Assembler<'a> {
    zone: &'a Zone,
    ends: Vec<u32>,
    slots: Slots,
    names: IndexSet<String>,
    /// For each resource, the latest slot it serves.
    busy: Vec<Option<Period>>,
    /// The latest slot that is not retired.
    latest: Option<Period>,
}

impl<'a> Assembler<'a> {
    pub fn new(zone: &'a Zone) -> Self {
        let slots = Slots::bare(Line::one_place_each(0));
        Self {
            zone,
            ends: Vec::new(),
            slots,
            names: IndexSet::new(),
            busy: Vec::new(),
            latest: None,
        }
    }

    /// Numbers a resource. The same name always gets the same number.
    pub fn name(&mut self, resource: &str) -> Result<u32, Refusal> {
        limits::check_text(Some(resource))?;
        work::spend(10);
        if resource.is_empty() {
            return Err(invalid("a resource needs a name"));
        }
        let (index, _) = self.names.insert_full(resource.to_owned());
        self.busy.resize(self.names.len(), None);
        Ok(index as u32)
    }

    /// Reads the `capacity` or `resources` of a listed slot or of opening hours.
    pub(super) fn seating(
        &mut self,
        capacity: Option<u64>,
        resources: Option<&[String]>,
        default: u32,
    ) -> Result<(u32, Vec<Option<u32>>), Refusal> {
        let Some(resources) = resources else {
            let capacity = capacity.unwrap_or(default.into());
            let capacity = limits::at_most(capacity, limits::PLACES, "places");
            return Ok((capacity.at("capacity")?, Vec::new()));
        };
        if capacity.is_some() {
            return Err(invalid("give `capacity` or `resources`, not both").at("capacity"));
        }
        if resources.is_empty() {
            return Err(invalid("name at least one resource").at("resources"));
        }
        let mut seats = IndexSet::new();
        for (index, resource) in resources.iter().enumerate() {
            let at = |refusal: Refusal| refusal.at(index).at("resources");
            if !seats.insert(Some(self.name(resource).map_err(at)?)) {
                return Err(at(Reason::SlotsClash.because(format!("{resource} is named twice"))));
            }
        }
        Ok((seats.len() as u32, seats.into_iter().collect()))
    }

    /// Adds the next slot. Timed ones must come sorted by start, then end.
    pub fn push(&mut self, draft: Draft<'_>) -> Result<(), Refusal> {
        let previous = self.slots.periods.last().copied();
        if !self.ends.is_empty() && previous.is_some() != draft.period.is_some() {
            return Err(invalid("either all slots have `start` and `end`, or none has"));
        }
        match draft.period {
            Some(period) if previous == Some(period) => return self.widen(draft),
            Some(period) => self.begin_timed(period, draft.is_retired)?,
            None => drop(limits::at_most(self.ends.len() as u64 + 1, limits::SLOTS, "slots")?),
        }
        self.ends.push(self.ends.last().copied().unwrap_or(0));
        self.widen(draft)
    }

    /// Adds places to the latest slot.
    pub fn widen(&mut self, draft: Draft<'_>) -> Result<(), Refusal> {
        work::spend(10 + draft.seats.len());
        let before = self.ends.pop().unwrap_or(0);
        let places = u64::from(before) + u64::from(draft.capacity);
        let places = limits::at_most(places, limits::PLACES, "places")?;
        self.ends.push(places);
        if let Some(label) = draft.label {
            self.slots.labels.resize(self.ends.len(), None);
            self.slots.labels[self.ends.len() - 1].get_or_insert(label);
        }
        for (place, &seat) in (before..places).zip(draft.seats) {
            if let Some(resource) = seat {
                if draft.gone.get((place - before) as usize) != Some(&true) {
                    self.occupy(resource, draft.period)?;
                }
                self.slots.seats.resize(places);
                self.slots.seats.set(place, resource.saturating_add(1));
            }
        }
        Ok(())
    }

    pub fn finish(mut self) -> Slots {
        let places = self.ends.last().copied().unwrap_or(0);
        if !self.slots.seats.is_empty() {
            self.slots.seats.resize(places);
        }
        let slots = self.ends.len() as u32;
        let capacity = self.ends.first().copied().unwrap_or(0);
        let even = capacity > 0 && self.ends.windows(2).all(|pair| pair[1] - pair[0] == capacity);
        let line =
            if even { Line::Even { slots, capacity } } else { Line::Uneven { ends: self.ends } };
        Slots { line, resources: self.names.into_iter().collect(), ..self.slots }
    }

    fn begin_timed(&mut self, period: Period, is_retired: bool) -> Result<(), Refusal> {
        limits::at_most(self.ends.len() as u64 + 1, limits::TIMED_SLOTS, "timed slots")?;
        // Without this, the slots inside a span of time would not be consecutive.
        if !is_retired
            && let Some(previous) = self.latest.replace(period)
            && (period.start <= previous.start || period.end <= previous.end)
        {
            let why = "one lies inside the other. For visits of different lengths, give everyone \
                       one finer grid of slots, and let each request ask for its `minutes`";
            return Err(self.clash(previous, period, why));
        }
        self.slots.periods.push(period);
        Ok(())
    }

    fn occupy(&mut self, resource: u32, period: Option<Period>) -> Result<(), Refusal> {
        let Some(busy) = self.busy.get_mut(resource as usize) else {
            return Err(invalid(format!("there is no resource number {resource}")));
        };
        match (std::mem::replace(busy, period), period) {
            (Some(earlier), Some(period)) if period.start < earlier.end => {
                let name = &self.names[resource as usize];
                Err(self.clash(earlier, period, &format!("{name} is in both")))
            }
            _ => Ok(()),
        }
    }

    fn clash(&self, one: Period, other: Period, why: &str) -> Refusal {
        let [one, other] = [one, other]
            .map(|p| format!("{} to {}", self.zone.show(p.start), self.zone.show(p.end)));
        Reason::SlotsClash.because(format!("the slots {one} and {other} clash: {why}"))
    }
}
