//! Refuses resource names that a person would take for the same one.

use std::collections::{HashMap, HashSet};

use unicode_normalization::UnicodeNormalization;

use super::spec::Schedule;
use super::{Slots, SlotsSpec, invalid};
use crate::pool::{At, Refusal};
use crate::work;

/// Checks the names in a body against each other and against those that the pool has. Laying out
/// slots does not check this, because stored pools and journals may hold such names.
pub fn check_names(
    known: &[String],
    slots: Option<&SlotsSpec>,
    schedule: Option<&Schedule>,
) -> Result<(), Refusal> {
    let mut names = Names::of(known);
    if let Some(SlotsSpec::List(list)) = slots {
        for (index, slot) in list.iter().enumerate() {
            let resources = slot.as_ref().and_then(|slot| slot.resources.as_deref());
            names.add(resources).at(index).at("slots")?;
        }
    }
    for (index, hours) in schedule.iter().flat_map(|schedule| &*schedule.hours).enumerate() {
        names.add(hours.resources.as_deref()).at(index).at("hours").at("schedule")?;
    }
    Ok(())
}

impl Slots {
    /// The resource of this name, or else the only one that a person would take it for.
    pub fn resource_like(&self, name: &str) -> Option<&str> {
        if let Ok(index) = self.find_resource(name) {
            return Some(&self.resources[index as usize]);
        }
        let wanted = look(name);
        let mut alike = self.resources.iter().filter(|known| look(known) == wanted);
        alike.next().filter(|_| alike.next().is_none()).map(String::as_str)
    }
}

pub struct Names<'a> {
    spellings: HashSet<&'a str>,
    by_look: HashMap<String, &'a str>,
}

impl<'a> Names<'a> {
    pub fn of(known: &'a [String]) -> Self {
        let spellings = known.iter().map(String::as_str).collect();
        Self { spellings, by_look: known.iter().map(|name| (look(name), name.as_str())).collect() }
    }

    pub fn add(&mut self, resources: Option<&'a [String]>) -> Result<(), Refusal> {
        for (index, name) in resources.into_iter().flatten().enumerate() {
            if self.spellings.insert(name)
                && let Some(twin) = self.by_look.insert(look(name), name)
            {
                let detail = format!(
                    "the resources \"{twin:.256}\" and \"{name:.256}\" differ only in case, spaces \
                     or Unicode form; spell them alike, or tell them apart"
                );
                return Err(invalid(detail).at(index).at("resources"));
            }
        }
        Ok(())
    }
}

/// What is left of a name without its case, spacing, invisible marks and Unicode form.
fn look(name: &str) -> String {
    work::spend(10 * name.len());
    let invisible = |c: &char| matches!(c, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}' | '\u{feff}');
    let folded = name.nfkd().flat_map(char::to_uppercase).flat_map(char::to_lowercase);
    let visible: String = folded.filter(|c| !invisible(c)).nfkd().collect();
    visible.split_whitespace().collect::<Vec<_>>().join(" ")
}
