//! Turns a row's cells into a window.

use anyhow::Result;

use super::ambiguity::FormatDetector;
use super::columns::{Field, WindowKind};
use super::dates::{self, CellTime, DateOrder};
use super::numbers::{self, DecimalMark};
use super::table::{Cell, Cells, Table};
use crate::pool::{Around, TimeSpec, WantedWindow};

/// Reads windows in the date order and with the decimal mark of one file.
pub struct WindowReader {
    kind: WindowKind,
    given_order: Option<DateOrder>,
    order: DateOrder,
    mark: DecimalMark,
}

impl WindowReader {
    pub fn for_table(
        table: &Table<'_>,
        given_order: Option<DateOrder>,
        mark: Option<DecimalMark>,
    ) -> Result<Self> {
        let kind = table.kind();
        let (mut orders, mut marks) =
            (FormatDetector::new("--date-order"), FormatDetector::new("--decimal-mark"));
        table.for_each_row(|row| {
            let Ok(cells) = row.cells else { return };
            let window = || kind.fields().iter().map(|&field| cells.required(field));
            if window().any(|cell| cell.is_err()) {
                return;
            }
            if let Some(at) = cells.optional(Field::At).filter(|_| given_order.is_none()) {
                orders.observe(row.line, at.text, &dates::readings(at.text, None));
            }
            for cell in window().flatten() {
                if kind != WindowKind::FromTo && cell.clock.is_none() && mark.is_none() {
                    marks.observe(row.line, cell.text, &numbers::readings(cell.text));
                }
                if kind != WindowKind::FirstLast && given_order.is_none() {
                    orders.observe(row.line, cell.text, &dates::readings(cell.text, None));
                }
            }
        })?;
        let order = given_order.map_or_else(|| orders.finish(), Ok)?;
        Ok(Self { kind, given_order, order, mark: mark.map_or_else(|| marks.finish(), Ok)? })
    }

    pub const fn kind(&self) -> WindowKind {
        self.kind
    }

    pub fn read(&self, cells: Cells<'_>) -> Result<WantedWindow, String> {
        let index = |field| {
            let cell = cells.required(field)?;
            self.index(cell).ok_or_else(|| cell.is_not("a slot's index, which is a whole number"))
        };
        let time = |field| self.time_spec(cells.required(field)?);
        Ok(match self.kind {
            WindowKind::FirstLast => {
                WantedWindow::Slots { first: index(Field::First)?, last: index(Field::Last)? }
            }
            WindowKind::FromTo => {
                WantedWindow::Times { from: time(Field::From)?, to: time(Field::To)? }
            }
            WindowKind::Around => {
                WantedWindow::Around(match self.index(cells.required(Field::Around)?) {
                    Some(slot) => Around::Slot(slot),
                    None => Around::Time(time(Field::Around)?),
                })
            }
        })
    }

    /// A date that has a clock joined to it is no index, even if it is all digits.
    pub fn index(&self, cell: Cell<'_>) -> Option<i64> {
        let mut readings = numbers::readings(cell.text).into_iter();
        readings.find(|&(mark, _)| mark == self.mark && cell.clock.is_none())?.1
    }

    pub fn time_spec(&self, cell: Cell<'_>) -> Result<TimeSpec, String> {
        let time = self.time(cell)?;
        let spec = if cell.field == Field::To { time.spec_of_end() } else { time.spec() };
        spec.ok_or_else(|| not_a_time(cell))
    }

    pub fn time(&self, cell: Cell<'_>) -> Result<CellTime, String> {
        let mut readings = dates::readings(cell.text, self.given_order).into_iter();
        let time = readings.find(|&(order, _)| order == self.order).and_then(|(_, time)| time);
        let time = time.ok_or_else(|| not_a_time(cell))?;
        let Some(text) = cell.clock else { return Ok(time) };
        // Spreadsheets and databases write a date as its midnight.
        if time.clock.is_some_and(|clock| !clock.since_midnight.is_zero()) {
            return Err(cell.is_not("a date alone, so no clock can be joined to it"));
        }
        let clock = dates::clock_alone(text).ok_or_else(|| {
            let field = cell.field;
            format!("the clock of `{field}` is `{text:.60}`, not one such as 9:30, 9:30 AM or 0930")
        })?;
        Ok(CellTime { clock: Some(clock), ..time })
    }
}

fn not_a_time(cell: Cell<'_>) -> String {
    let wanted = match (cell.field, cell.clock) {
        (_, Some(_)) => "a real date, such as 2036-06-02",
        (Field::Around, _) => "a slot's index or a real date or time, such as 2036-06-02 09:30",
        _ => "a real date or time, such as 2036-06-02 09:30",
    };
    let advice = if dates::clock_alone(cell.text).is_some() {
        format!("; if it is a clock, give it a date with --column {}=DATE+CLOCK", cell.field)
    } else if cell.text.replace(',', ".").parse().is_ok_and(f64::is_finite) {
        "; if it is a spreadsheet's serial date, format the column as dates".into()
    } else {
        String::new()
    };
    cell.is_not(wanted) + &advice
}
