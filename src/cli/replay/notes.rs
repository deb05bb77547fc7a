//! Notices cells that can be read, but may well mean something else.

use super::clocks::{Clock, WHOLE_DAY};
use super::columns::{Field, Header};
use super::dates::{self, CellTime};
use super::table::{Cell, Cells};
use super::windows::WindowReader;
use crate::pool::{Profile, Zone};

/// What the windows of one file have in common so far.
pub struct Notes<'a> {
    pool: &'a Profile,
    header: &'a Header,
    reader: &'a WindowReader,
    first_index: Option<String>,
    indexes_could_be_clocks: bool,
    /// The first index is padded as `0945` is, or has a date beside it.
    clocks_are_likely: bool,
    /// For each of the window's columns.
    midnights: [Midnights; 2],
}

#[derive(Default)]
struct Midnights {
    has_other_times: bool,
    /// The first time that acts differently from the date that it may stand for, and how.
    example: Option<String>,
}

impl<'a> Notes<'a> {
    pub fn new(pool: &'a Profile, header: &'a Header, reader: &'a WindowReader) -> Self {
        Self {
            pool,
            header,
            reader,
            first_index: None,
            indexes_could_be_clocks: true,
            clocks_are_likely: false,
            midnights: Default::default(),
        }
    }

    /// Takes a row whose window could be read.
    pub fn observe(&mut self, line: u64, cells: Cells<'_>) {
        let fields = self.reader.kind().fields().iter();
        for (column, cell) in fields.filter_map(|&field| cells.optional(field)).enumerate() {
            if self.reader.index(cell).is_some() {
                self.observe_index(line, cell, cells);
            } else if !self.midnights[column].has_other_times
                && let Ok(time) = self.reader.time(cell)
            {
                self.midnights[column].observe(line, cell, time, &self.pool.time_zone);
            }
        }
    }

    fn observe_index(&mut self, line: u64, cell: Cell<'_>, row: Cells<'_>) {
        if self.first_index.is_none() {
            self.first_index = Some(format!("line {line}: `{:.60}`", cell.text));
            let is_date = |text| dates::readings(text, None).iter().any(|(_, time)| time.is_some());
            self.clocks_are_likely = cell.text.starts_with('0')
                || (0..self.header.width()).any(|column| is_date(row.text(column)));
        }
        self.indexes_could_be_clocks = self.indexes_could_be_clocks
            && cell.text.len() >= 3
            && dates::clock_alone(cell.text).is_some();
    }

    pub fn finish(self) -> impl Iterator<Item = String> {
        let fields = self.reader.kind().fields().iter();
        let midnights = fields.zip(self.midnights).filter_map(|(field, column)| {
            let example = column.example.filter(|_| !column.has_other_times)?;
            Some(format!(
                "in `{field}`, every time is at midnight, so these may be dates that were saved as \
                 times: {example}. For whole days, give `from` and `to` as dates alone"
            ))
        });
        let like_clocks =
            self.indexes_could_be_clocks && (self.pool.timed || self.clocks_are_likely);
        let indexes = self.first_index.and_then(|example| match (like_clocks, self.pool.timed) {
            (true, _) => Some(format!(
                "{example} is read as a slot's index, but every index here could be a clock. {}",
                self.header.advice()
            )),
            (false, true) => Some(format!(
                "{example} is read as a slot's index, counted from 0, though the pool's slots have \
                 times. If it is a day or a clock, name the columns of the times with --column"
            )),
            (false, false) => None,
        });
        midnights.chain(indexes)
    }
}

impl Midnights {
    fn observe(&mut self, line: u64, cell: Cell<'_>, time: CellTime, zone: &Zone) {
        let Some(clock) = time.clock else { return };
        let is_midnight = clock.since_midnight.is_zero();
        let ends_day =
            cell.field == Field::To && clock.since_midnight.as_mins() >= WHOLE_DAY.as_mins() - 1;
        self.has_other_times = !is_midnight && !ends_day;
        if self.example.is_some() {
            return;
        }
        let effect = match cell.field {
            _ if let Some(shifted) = shifted(time, zone) => shifted,
            Field::To if is_midnight => "leaves out that whole day".into(),
            Field::Around => "is not near that day's slots unless they start at midnight".into(),
            _ => return,
        };
        self.example = Some(format!("line {line} has `{:.60}`, which {effect}", cell.text));
    }
}

/// What the pool's clocks show at `time`, if its offset makes that another time of day.
fn shifted(time: CellTime, zone: &Zone) -> Option<String> {
    let moment = time.spec()?.as_start(zone).ok()?;
    let clock = time.clock.map(|clock| Clock { offset: None, ..clock });
    let as_local = CellTime { clock, ..time }.spec()?.as_start(zone);
    (as_local != Ok(moment)).then(|| format!("is {} in {}", zone.show(moment), zone.name()))
}
