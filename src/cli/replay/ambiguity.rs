//! A cell such as 03/04/2036 or 1.000 has several readings. The whole file must leave only one
//! format possible, or a flag must name it.

use anyhow::{Result, bail};
use clap::ValueEnum;

use crate::cli::tell;

/// Works out one format, such as the order of a date, from all the cells of a file.
pub struct FormatDetector<F> {
    flag: &'static str,
    candidates: Vec<F>,
    /// The latest cell that ruled a format out.
    deciding_cell: Option<String>,
    /// The first cell that the formats still possible read differently.
    ambiguous_cell: Option<String>,
    /// Whether any cell, taken alone, can be read in two ways.
    needs_note: bool,
    /// The first cell that none of them can read, though another could.
    conflicting_cell: Option<String>,
}

impl<F: ValueEnum + Copy + PartialEq> FormatDetector<F> {
    pub fn new(flag: &'static str) -> Self {
        let candidates = F::value_variants().to_vec();
        Self {
            flag,
            candidates,
            deciding_cell: None,
            ambiguous_cell: None,
            needs_note: false,
            conflicting_cell: None,
        }
    }

    pub fn observe<T: PartialEq>(&mut self, line: u64, cell: &str, readings: &[(F, Option<T>)]) {
        if readings.iter().all(|(_, reading)| *reading == readings[0].1) {
            return;
        }
        self.needs_note |= disagree(readings);
        let locate = || format!("line {line}: `{cell:.60}`");
        let fitting: Vec<_> = readings
            .iter()
            .filter(|(format, value)| value.is_some() && self.candidates.contains(format))
            .collect();
        if fitting.is_empty() {
            self.conflicting_cell.get_or_insert_with(locate);
            return;
        }
        if fitting.len() < self.candidates.len() {
            self.candidates = fitting.iter().map(|(format, _)| *format).collect();
            self.deciding_cell = Some(locate());
        }
        if disagree(fitting) {
            self.ambiguous_cell.get_or_insert_with(locate);
        }
    }

    pub fn finish(self) -> Result<F> {
        let Self { flag, candidates, deciding_cell, ambiguous_cell, needs_note, conflicting_cell } =
            self;
        let names = candidates.iter().filter_map(ValueEnum::to_possible_value);
        let choices = names
            .map(|name| format!("{flag} {}", name.get_name()))
            .collect::<Vec<_>>()
            .join(" or ");
        match (conflicting_cell, ambiguous_cell, deciding_cell) {
            (Some(conflicting_cell), _, Some(earlier)) => {
                bail!(
                    "{conflicting_cell} is not written like {earlier}; make them alike, or choose with {flag}"
                )
            }
            (_, Some(ambiguous_cell), _) if candidates.len() > 1 => {
                bail!("{ambiguous_cell} is ambiguous, and no other row settles it; pass {choices}")
            }
            (_, _, Some(deciding_cell)) if needs_note => {
                tell(format_args!("note: reading with {choices}, because of {deciding_cell}"));
            }
            _ => {}
        }
        Ok(candidates[0])
    }
}

fn disagree<'a, F: 'a, T: PartialEq + 'a>(
    readings: impl IntoIterator<Item = &'a (F, Option<T>)>,
) -> bool {
    let mut values = readings.into_iter().filter_map(|(_, reading)| reading.as_ref());
    values.next().is_some_and(|first| values.any(|other| other != first))
}
