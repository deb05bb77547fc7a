//! Turns cells into windows. A cell such as 03/04/2036 or 1.000 has several readings; the whole
//! file must leave one convention standing, or a flag must name it.

use anyhow::{Result, bail};
use clap::ValueEnum;

use super::dates::{self, DateOrder};
use super::numbers::{self, DecimalMark};
use super::table::{Form, Table};
use crate::cli::tell;
use crate::pool::{Around, TimeSpec, Wish};

/// The conventions of one file.
pub struct Spelling {
    form: Form,
    given_order: Option<DateOrder>,
    order: DateOrder,
    mark: DecimalMark,
}

impl Spelling {
    pub fn settle(
        table: &Table<'_>,
        given_order: Option<DateOrder>,
        mark: Option<DecimalMark>,
    ) -> Result<Self> {
        let (mut orders, mut marks) =
            (Evidence::new("--date-order"), Evidence::new("--decimal-mark"));
        table.for_each_row(|row| {
            for cell in row.cells.into_iter().flatten() {
                if table.form != Form::FromTo && mark.is_none() {
                    marks.weigh(row.line, cell, &numbers::readings(cell));
                }
                if table.form != Form::FirstLast && given_order.is_none() {
                    orders.weigh(row.line, cell, &dates::readings(cell, None));
                }
            }
        })?;
        let order = given_order.map_or_else(|| orders.verdict(), Ok)?;
        Ok(Self {
            form: table.form,
            given_order,
            order,
            mark: mark.map_or_else(|| marks.verdict(), Ok)?,
        })
    }

    pub fn wish(&self, [one, other]: [&str; 2]) -> Result<Wish, String> {
        const TIME: &str = "a real date or time, such as 2036-06-02 09:30";
        let index = |name: &str, cell: &str| {
            let what = "a slot's index, which is a whole number";
            self.index(cell).ok_or_else(|| format!("`{name}` is `{cell:.60}`, not {what}"))
        };
        let time = |name: &str, cell: &str, or_else: &str| {
            self.time(cell).ok_or_else(|| {
                format!("`{name}` is `{cell:.60}`, not {or_else}{TIME}{}", serial_date_advice(cell))
            })
        };
        Ok(match self.form {
            Form::FirstLast => {
                Wish::Slots { first: index("first", one)?, last: index("last", other)? }
            }
            Form::FromTo => {
                Wish::Times { from: time("from", one, "")?, to: time("to", other, "")? }
            }
            Form::Around => Wish::Around(match self.index(one) {
                Some(slot) => Around::Slot(slot),
                None => Around::Time(time("around", one, "a slot's index or ")?),
            }),
        })
    }

    fn index(&self, cell: &str) -> Option<i64> {
        numbers::readings(cell).into_iter().find(|&(mark, _)| mark == self.mark)?.1
    }

    fn time(&self, cell: &str) -> Option<TimeSpec> {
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

/// What a file's cells say about one convention.
struct Evidence<C> {
    flag: &'static str,
    standing: Vec<C>,
    /// The latest cell that ruled a convention out.
    narrowed_by: Option<String>,
    /// The first cell that the conventions still standing read differently.
    doubt: Option<String>,
    /// Whether any cell, taken alone, can be read in two ways.
    matters: bool,
    /// The first cell that none of them can read, though another could.
    conflict: Option<String>,
}

impl<C: ValueEnum + Copy + PartialEq> Evidence<C> {
    fn new(flag: &'static str) -> Self {
        let standing = C::value_variants().to_vec();
        Self { flag, standing, narrowed_by: None, doubt: None, matters: false, conflict: None }
    }

    fn weigh<T: PartialEq>(&mut self, line: u64, cell: &str, readings: &[(C, Option<T>)]) {
        if readings.iter().all(|(_, reading)| *reading == readings[0].1) {
            return;
        }
        self.matters |= differ(readings);
        let place = || format!("line {line}: `{cell:.60}`");
        let possible: Vec<_> =
            readings.iter().filter(|(c, r)| r.is_some() && self.standing.contains(c)).collect();
        if possible.is_empty() {
            self.conflict.get_or_insert_with(place);
            return;
        }
        if possible.len() < self.standing.len() {
            self.standing = possible.iter().map(|(convention, _)| *convention).collect();
            self.narrowed_by = Some(place());
        }
        if differ(possible) {
            self.doubt.get_or_insert_with(place);
        }
    }

    fn verdict(self) -> Result<C> {
        let Self { flag, standing, narrowed_by, doubt, matters, conflict } = self;
        let names = standing.iter().filter_map(ValueEnum::to_possible_value);
        let choices = names
            .map(|name| format!("{flag} {}", name.get_name()))
            .collect::<Vec<_>>()
            .join(" or ");
        match (conflict, doubt, narrowed_by) {
            (Some(conflict), _, Some(earlier)) => {
                bail!(
                    "{conflict} is not written like {earlier}; make them alike, or choose with {flag}"
                )
            }
            (_, Some(doubt), _) if standing.len() > 1 => {
                bail!("{doubt} is ambiguous, and no other row settles it; pass {choices}")
            }
            (_, _, Some(proof)) if matters => {
                tell(format_args!("note: reading with {choices}, because of {proof}"));
            }
            _ => {}
        }
        Ok(standing[0])
    }
}

fn differ<'a, C: 'a, T: PartialEq + 'a>(
    readings: impl IntoIterator<Item = &'a (C, Option<T>)>,
) -> bool {
    let mut values = readings.into_iter().filter_map(|(_, reading)| reading.as_ref());
    values.next().is_some_and(|first| values.any(|other| other != first))
}
