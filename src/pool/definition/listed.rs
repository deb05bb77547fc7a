//! Lays out slots that the caller lists one by one.

use super::spec::SlotSpec;
use super::{Assembler, Draft, Slots, invalid};
use crate::pool::{At, Period, Refusal, Zone, limits};
use crate::work;

pub fn lay_out(
    mut list: Vec<Option<Box<SlotSpec>>>,
    capacity: u32,
    zone: &Zone,
) -> Result<Slots, Refusal> {
    work::spend(20 * list.len());
    let mut timed = Vec::new();
    for (index, slot) in list.iter().enumerate() {
        let period = slot.as_deref().map_or(Ok(None), |slot| period_of(slot, zone));
        let period = period.at(index)?;
        if timed.len() != if period.is_some() { index } else { 0 } {
            return Err(invalid("either all slots have `start` and `end`, or none has").at(index));
        }
        timed.extend(period.map(|period| (period, index)));
    }
    timed.sort_unstable();

    let mut assembler = Assembler::new(zone);
    for position in 0..list.len() {
        let (period, index) = timed.get(position).map_or((None, position), |&(p, i)| (Some(p), i));
        let slot = list[index].take().map(|slot| *slot).unwrap_or_default();
        add(&mut assembler, slot, period, capacity).at(index)?;
    }
    Ok(assembler.finish())
}

fn add(
    assembler: &mut Assembler<'_>,
    slot: SlotSpec,
    period: Option<Period>,
    default_capacity: u32,
) -> Result<(), Refusal> {
    limits::check_text(slot.label.as_deref()).at("label")?;
    let (capacity, seats) =
        assembler.seating(slot.capacity, slot.resources.as_deref(), default_capacity)?;
    assembler.push(Draft { label: slot.label, period, capacity, seats: &seats, ..Draft::default() })
}

fn period_of(slot: &SlotSpec, zone: &Zone) -> Result<Option<Period>, Refusal> {
    match (&slot.start, &slot.end) {
        (None, None) => Ok(None),
        (Some(_), None) => Err(invalid("a slot with a `start` needs an `end`").at("end")),
        (None, Some(_)) => Err(invalid("a slot with an `end` needs a `start`").at("start")),
        (Some(start), Some(end)) => {
            let start = start.as_start(zone).map_err(|why| invalid(why).at("start"))?;
            let end = end.as_end(zone).map_err(|why| invalid(why).at("end"))?;
            if end <= start {
                return Err(invalid("a slot must end after it starts").at("end"));
            }
            Ok(Some(Period { start, end }))
        }
    }
}
