//! Reads the columns `resources` and `minutes`, where `--column` names them.

use super::columns::Field;
use super::table::Cells;
use super::windows::WindowReader;
use crate::pool::{Criteria, Refusal, Slots, Update};

/// An empty cell asks for nothing.
pub fn read(cells: Cells<'_>, reader: &WindowReader, slots: &Slots) -> Result<Criteria, String> {
    let minutes = cells.optional(Field::Minutes).map(|cell| {
        let minutes = reader.index(cell).and_then(|number| u32::try_from(number).ok());
        minutes.ok_or_else(|| format!("`minutes` is `{:.60}`, not a whole number", cell.text))
    });
    Ok(Criteria {
        resources: Update::Set(
            cells.optional(Field::Resources).map(|cell| names(cell.text, slots)).transpose()?,
        ),
        minutes: Update::Set(minutes.transpose()?),
        prefer: Update::Keep,
    })
}

/// One name, which may hold any sign, or several separated by semicolons, bars or commas.
fn names(cell: &str, slots: &Slots) -> Result<Vec<String>, String> {
    let find = |name: &str| {
        let unknown = || format!("`resources`: the pool has no resource `{name:.60}`");
        slots.resource_like(name).map(str::to_owned).ok_or_else(unknown)
    };
    let split = |separator| -> Result<_, _> {
        cell.split(separator).map(str::trim).filter(|name| !name.is_empty()).map(find).collect()
    };
    ['\0', '|', ',']
        .into_iter()
        .find_map(|separator| split(separator).ok())
        .map_or_else(|| split(';'), Ok)
}

/// Names the column if it is one of these. A window's refusals explain themselves.
pub fn explain(refusal: &Refusal) -> String {
    match refusal.pointer.split('/').nth(1) {
        Some(column @ ("resources" | "minutes")) => format!("`{column}`: {}", refusal.detail),
        _ => refusal.detail.clone(),
    }
}
