//! The journal's first line.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::matching::GENERATOR;
use crate::pool::definition::{Assembler, Draft};
use crate::pool::{Definition, Moment, Period, Profile, Slots, is_pool_id, limits};

const FORMAT: &str = "slotflip-journal";
const VERSION: u32 = 1;
/// No creation body is larger.
const LABEL_BYTES: u32 = 16 << 20;

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Generator {
    name: String,
    version: u32,
}

impl Generator {
    fn current() -> Self {
        Self { name: GENERATOR.0.into(), version: GENERATOR.1 }
    }
}

/// Everything but the slots.
#[derive(Serialize, Deserialize)]
struct Header {
    format: String,
    version: u32,
    /// The pool's `seq` when the export began, so that a cut-off file is noticed.
    events: u32,
    #[serde(flatten)]
    profile: Profile,
    generator: Generator,
    resources: Vec<String>,
    #[serde(skip_serializing, default)]
    slots: Vec<Run>,
}

/// `count` slots in a row that are alike in every field.
#[derive(PartialEq, Serialize, Deserialize)]
struct Run {
    #[serde(default = "one", skip_serializing_if = "is_one")]
    count: u32,
    capacity: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    label: Option<Box<str>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    start: Option<Moment>,
    #[serde(skip_serializing_if = "Option::is_none")]
    end: Option<Moment>,
    /// For each place, an index into the header's `resources`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    seats: Vec<Option<u32>>,
}

const fn one() -> u32 {
    1
}

#[expect(clippy::trivially_copy_pass_by_ref, reason = "serde passes a reference")]
const fn is_one(count: &u32) -> bool {
    *count == 1
}

impl Run {
    fn of(slots: &Slots, slot: u32) -> Self {
        let seats = slots.named_places(slot).into_iter().flatten();
        Self {
            count: 1,
            capacity: slots.line().places_of(slot).len() as u32,
            label: slots.label(slot).map(Into::into),
            start: slots.period(slot).map(|period| period.start),
            end: slots.period(slot).map(|period| period.end),
            seats: seats.map(|place| slots.resource_index(place)).collect(),
        }
    }
}

/// The first line in small parts, because a large pool's runs to many megabytes.
pub fn header_parts(
    definition: Arc<Definition>,
    events: u32,
) -> impl Iterator<Item = serde_json::Result<String>> {
    let header = Header {
        format: FORMAT.into(),
        version: VERSION,
        events,
        profile: definition.profile.clone(),
        generator: Generator::current(),
        resources: definition.slots.resources().to_vec(),
        slots: Vec::new(),
    };
    let opening = serde_json::to_string(&header).map(|mut object| {
        object.pop();
        object + r#","slots":["#
    });
    let mut slots =
        (0..definition.profile.slot_count).map(move |i| Run::of(&definition.slots, i)).peekable();
    let runs = std::iter::from_fn(move || {
        let run = slots.next()?;
        let count = 1 + std::iter::from_fn(|| slots.next_if_eq(&run)).count() as u32;
        let ending = if slots.peek().is_some() { "," } else { "]}\n" };
        Some(serde_json::to_string(&Run { count, ..run }).map(|run| run + ending))
    });
    std::iter::once(opening).chain(runs)
}

/// Reads the first line: the definition, and how many events at least should follow.
pub fn read_header(line: &[u8]) -> Result<(Definition, u32), String> {
    #[derive(Deserialize)]
    struct Stamp {
        format: String,
        version: u32,
    }
    match serde_json::from_slice::<Stamp>(line) {
        Ok(Stamp { format, version: VERSION }) if format == FORMAT => {}
        Ok(Stamp { format, version }) if format == FORMAT => {
            return Err(format!("the journal is version {version}; this slotflip reads {VERSION}"));
        }
        other => {
            let cause =
                other.err().map_or("it has another `format`".into(), |error| error.to_string());
            return Err(format!(
                "this is not a pool's definition ({cause:.200}). A whole journal starts with one; \
                 an export made with `?after=` does not"
            ));
        }
    }
    let header: Header = serde_json::from_slice(line).map_err(|error| error.to_string())?;
    if header.generator != Generator::current() {
        return Err("the journal names a generator of ranks that this slotflip lacks".into());
    }
    let slots = assemble(&header).map_err(|refusal| refusal.detail)?;
    check(&header.profile, &slots)?;
    Ok((Definition { profile: header.profile, slots }, header.events))
}

fn assemble(header: &Header) -> Result<Slots, crate::pool::Refusal> {
    let mut assembler = Assembler::new(&header.profile.time_zone);
    for resource in &header.resources {
        assembler.name(resource)?;
    }
    let count = header.slots.iter().map(|run| u64::from(run.count)).sum();
    limits::at_most(count, limits::SLOTS, "slots")?;
    let label_bytes =
        |run: &Run| u64::from(run.count) * run.label.as_deref().map_or(0, str::len) as u64;
    limits::at_most(header.slots.iter().map(label_bytes).sum(), LABEL_BYTES, "bytes of labels")?;
    for run in &header.slots {
        limits::check_text(run.label.as_deref())?;
        let period = run.start.zip(run.end).map(|(start, end)| Period { start, end });
        for _ in 0..run.count {
            let (label, capacity) = (run.label.clone(), run.capacity);
            assembler.push(Draft { label, period, capacity, seats: &run.seats })?;
        }
    }
    assembler.finish()
}

fn check(profile: &Profile, slots: &Slots) -> Result<(), &'static str> {
    let line = slots.line();
    if !is_pool_id(&profile.id) || limits::check_text(profile.name.as_deref()).is_err() {
        Err("the pool's id or name is not allowed")
    } else if ![true, false].map(|heads| profile.policy.rule(heads)).contains(&profile.rule) {
        Err("the pool's policy cannot give its rule")
    } else if slots.periods().iter().any(|period| period.end <= period.start) {
        Err("a slot does not end after it starts")
    } else if (profile.slot_count, profile.places) != (line.slots(), line.places())
        || profile.timed == slots.periods().is_empty()
        || profile.window_length.is_some_and(|length| !(1..=line.slots()).contains(&length))
    {
        Err("the pool's slots do not match its slot_count, places, timed or window_length")
    } else {
        Ok(())
    }
}
