//! The journal's first line.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::runs::{SlotRun, assemble, runs};
use crate::matching::GENERATOR;
use crate::pool::{Definition, Profile, Slots, is_pool_id};

const FORMAT: &str = "slotflip-journal";
const NEWEST_VERSION: u32 = 3;

#[derive(Serialize, Deserialize)]
struct Generator {
    name: String,
    version: u32,
}

/// Everything but the slots.
#[derive(Serialize, Deserialize)]
struct FirstLine {
    format: String,
    version: u32,
    /// The pool's `seq` when the export began, so that a cut-off file is noticed.
    events: u32,
    #[serde(flatten)]
    profile: Profile,
    generator: Generator,
    resources: Vec<String>,
    #[serde(skip_serializing, default)]
    slots: Vec<SlotRun>,
}

/// `definition` is the pool as it was created. The line comes in small parts, because a large pool's runs to many megabytes.
pub fn header_parts(
    definition: Arc<Definition>,
    version: u32,
    events: u32,
) -> impl Iterator<Item = serde_json::Result<String>> {
    let header = FirstLine {
        format: FORMAT.into(),
        version,
        events,
        profile: definition.profile.clone(),
        generator: Generator { name: GENERATOR.0.into(), version: GENERATOR.1 },
        resources: definition.slots.resources.clone(),
        slots: Vec::new(),
    };
    let opening = serde_json::to_string(&header).map(|mut object| {
        object.pop();
        object + r#","slots":["#
    });
    let mut runs = runs(definition, |definition| &definition.slots).peekable();
    let runs = std::iter::from_fn(move || {
        let run = serde_json::to_string(&runs.next()?);
        Some(run.map(|run| run + if runs.peek().is_some() { "," } else { "]}\n" }))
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
        Ok(Stamp { format, version: 1..=NEWEST_VERSION }) if format == FORMAT => {}
        Ok(Stamp { format, version }) if format == FORMAT => {
            return Err(format!(
                "the journal is version {version}; this slotflip reads up to {NEWEST_VERSION}"
            ));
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
    let header: FirstLine = serde_json::from_slice(line).map_err(|error| error.to_string())?;
    if (&*header.generator.name, header.generator.version) != GENERATOR {
        return Err("the journal names a generator of ranks that this slotflip lacks".into());
    }
    let slots = assemble(&header.resources, &header.slots, &header.profile.time_zone)
        .map_err(|refusal| refusal.detail)?;
    check(&header.profile, &slots)?;
    Ok((Definition::as_created(header.profile, slots), header.events))
}

fn check(profile: &Profile, slots: &Slots) -> Result<(), &'static str> {
    let line = &slots.line;
    if !is_pool_id(&profile.id) || profile.check_settings().is_err() {
        Err("the pool's id, name or notice is not allowed")
    } else if ![true, false].map(|heads| profile.policy.rule(heads)).contains(&profile.rule) {
        Err("the pool's policy cannot give its rule")
    } else if !slots.is_well_formed() {
        Err("there is no slot, or one does not end after it starts")
    } else if (profile.slot_count, profile.places) != (line.slots(), line.places())
        || profile.timed == slots.periods.is_empty()
        || profile.window_length.is_some_and(|length| !(1..=line.slots()).contains(&length))
    {
        Err("the pool's slots do not match its slot_count, places, timed or window_length")
    } else {
        Ok(())
    }
}
