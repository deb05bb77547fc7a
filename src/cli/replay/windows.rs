//! Turns a row's cells into a window.

use anyhow::Result;

use super::ambiguity::FormatDetector;
use super::dates::{self, CellTime, DateOrder};
use super::numbers::{self, DecimalMark};
use super::table::{Table, WindowKind};
use crate::pool::{Around, Wish};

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
        let (mut orders, mut marks) =
            (FormatDetector::new("--date-order"), FormatDetector::new("--decimal-mark"));
        table.for_each_row(|row| {
            for cell in row.cells.into_iter().flatten() {
                if table.kind != WindowKind::FromTo && mark.is_none() {
                    marks.observe(row.line, cell, &numbers::readings(cell));
                }
                if table.kind != WindowKind::FirstLast && given_order.is_none() {
                    orders.observe(row.line, cell, &dates::readings(cell, None));
                }
            }
        })?;
        let order = given_order.map_or_else(|| orders.finish(), Ok)?;
        Ok(Self {
            kind: table.kind,
            given_order,
            order,
            mark: mark.map_or_else(|| marks.finish(), Ok)?,
        })
    }

    pub fn read(&self, [one, other]: [&str; 2]) -> Result<Wish, String> {
        const TIME: &str = "a real date or time, such as 2036-06-02 09:30";
        let index = |name: &str, cell: &str| {
            let what = "a slot's index, which is a whole number";
            self.index(cell).ok_or_else(|| format!("`{name}` is `{cell:.60}`, not {what}"))
        };
        let time = |name: &str, cell: &str, or_else: &str| {
            let spec = if name == "to" { CellTime::spec_of_end } else { CellTime::spec };
            self.time(cell).and_then(spec).ok_or_else(|| {
                format!("`{name}` is `{cell:.60}`, not {or_else}{TIME}{}", serial_date_advice(cell))
            })
        };
        Ok(match self.kind {
            WindowKind::FirstLast => {
                Wish::Slots { first: index("first", one)?, last: index("last", other)? }
            }
            WindowKind::FromTo => {
                Wish::Times { from: time("from", one, "")?, to: time("to", other, "")? }
            }
            WindowKind::Around => Wish::Around(match self.index(one) {
                Some(slot) => Around::Slot(slot),
                None => Around::Time(time("around", one, "a slot's index or ")?),
            }),
        })
    }

    fn index(&self, cell: &str) -> Option<i64> {
        numbers::readings(cell).into_iter().find(|&(mark, _)| mark == self.mark)?.1
    }

    fn time(&self, cell: &str) -> Option<CellTime> {
        dates::readings(cell, self.given_order)
            .into_iter()
            .find(|&(order, _)| order == self.order)?
            .1
    }
}

fn serial_date_advice(cell: &str) -> &'static str {
    if cell.replace(',', ".").parse().is_ok_and(f64::is_finite) {
        "; if it is a spreadsheet's serial date, format the column as dates"
    } else {
        ""
    }
}
