//! Finds the header and the delimiter of a CSV file, and walks its rows.

use anyhow::{Result, bail, ensure};
use csv::{Reader, ReaderBuilder, StringRecord};

use super::columns::{Columns, Field, Header, WantedColumns, WindowKind};

const DELIMITERS: [u8; 4] = *b",;\t|";
/// How far down the header may be, under a title or notes.
const HEADER_LINES: usize = 100;
/// Several times what a spreadsheet can hold.
const MOST_COLUMNS: usize = 100_000;

pub struct Table<'a> {
    pub header: Header,
    columns: Columns,
    /// From the header on.
    text: &'a str,
    lines_above: u64,
    delimiter: u8,
}

pub struct Row<'a> {
    pub line: u64,
    pub offset: usize,
    /// The cells, or why the row cannot be trusted.
    pub cells: Result<Cells<'a>, String>,
}

#[derive(Clone, Copy)]
pub struct Cells<'a> {
    record: &'a StringRecord,
    columns: &'a Columns,
}

/// What one row says for one field.
#[derive(Clone, Copy)]
pub struct Cell<'a> {
    pub field: Field,
    pub text: &'a str,
    /// From a second column, if `text` is only the date.
    pub clock: Option<&'a str>,
}

impl<'a> Cells<'a> {
    /// `None` if the field has no column, or its cell is empty.
    pub fn optional(self, field: Field) -> Option<Cell<'a>> {
        let (_, position) = self.columns.positions.iter().find(|(known, _)| *known == field)?;
        let text = self.text(position.column);
        let clock = position.clock_column.map(|column| self.text(column));
        (!text.is_empty()).then_some(Cell { field, text, clock })
    }

    pub fn required(self, field: Field) -> Result<Cell<'a>, String> {
        match self.optional(field) {
            None => Err(format!("`{field}` is empty")),
            Some(Cell { clock: Some(""), .. }) => Err(format!("the clock of `{field}` is empty")),
            Some(cell) => Ok(cell),
        }
    }

    pub fn text(self, column: usize) -> &'a str {
        clean(self.record.get(column).unwrap_or_default())
    }
}

impl Cell<'_> {
    pub fn is_not(self, wanted: &str) -> String {
        format!("`{}` is `{:.60}`, not {wanted}", self.field, self.text)
    }
}

impl<'a> Table<'a> {
    /// `text` has `\n` for line ends.
    pub fn find(text: &'a str, wanted: &WantedColumns<'_>) -> Result<Self> {
        ensure!(!text.trim().is_empty(), "the file is empty");
        let mut rest = text;
        let mut likeliest = Header::default();
        for (lines_above, line) in (0..).zip(text.split_inclusive('\n').take(HEADER_LINES)) {
            for delimiter in DELIMITERS.into_iter().filter(|_| line != "\n") {
                let record =
                    reader(rest, delimiter).into_records().next().transpose()?.unwrap_or_default();
                let header = Header::new(record.iter().take(MOST_COLUMNS).map(clean));
                match wanted.find_in(&header) {
                    Ok(Some(columns)) => {
                        return Ok(Self { header, columns, text: rest, lines_above, delimiter });
                    }
                    Ok(None) if header.word_count() > likeliest.word_count() => likeliest = header,
                    Ok(None) => {}
                    Err(why) => bail!("line {}: {why}", lines_above + 1),
                }
            }
            rest = &rest[line.len()..];
        }
        let missing = wanted.missing_in(&likeliest);
        if likeliest.width() > 0 {
            bail!("no header names {missing}\n{}", likeliest.advice());
        }
        let first = text.lines().find(|line| !line.trim().is_empty()).unwrap_or_default();
        bail!(
            "no header names {missing}; the file starts with `{first:.80}`. \
             Add a header, or name its columns with --column NAME=HEADER"
        )
    }

    pub const fn kind(&self) -> WindowKind {
        self.columns.kind
    }

    /// Visits every row under the header that is not empty.
    pub fn for_each_row(&self, mut visit: impl FnMut(Row<'_>)) -> Result<()> {
        let mut reader = reader(self.text, self.delimiter);
        let mut record = StringRecord::new();
        reader.read_record(&mut record)?;
        let mut start = reader.position().clone();
        while reader.read_record(&mut record)? {
            let offset = reader.position().byte() as usize;
            // The reader counts the empty lines before a record as part of it.
            let spanned = &self.text[start.byte() as usize..offset];
            let raw = spanned.trim_start_matches('\n');
            let line = self.lines_above + start.line() + (spanned.len() - raw.len()) as u64;
            if record.iter().any(|cell| !clean(cell).is_empty()) {
                visit(Row { line, offset, cells: self.cells(&record, raw) });
            }
            start = reader.position().clone();
        }
        Ok(())
    }

    fn cells<'r>(&'r self, record: &'r StringRecord, raw: &str) -> Result<Cells<'r>, String> {
        // The reader forgives a stray quote by taking the following rows into its cell.
        let border = [char::from(self.delimiter), '\n'];
        let hides_rows = |cell: &str| {
            // Two ditto marks are well-formed quotes, around the rest of one row and the start of another.
            let between_dittos =
                cell.starts_with(border) && cell.ends_with(border) && cell.contains(border[0]);
            between_dittos || !raw.contains(&format!("\"{}\"", cell.replace('"', "\"\"")))
        };
        if record.iter().filter(|cell| cell.contains('\n')).any(hides_rows) {
            return Err(
                "a quote opens here and takes in the rows after it; remove or close it".into()
            );
        }
        if record.iter().skip(self.header.width()).any(|cell| !clean(cell).is_empty()) {
            return Err(format!(
                "the row has {} cells and the header {}, so its columns may have shifted",
                record.len(),
                self.header.width()
            ));
        }
        Ok(Cells { record, columns: &self.columns })
    }
}

fn reader(text: &str, delimiter: u8) -> Reader<&[u8]> {
    ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes())
}

/// Drops what editors and spreadsheets put around a value: space, invisible marks, quotes that
/// follow a space, the `="…"` that keeps a value as text, and a DOS end-of-file byte.
fn clean(cell: &str) -> &str {
    let cell = cell.trim_matches(|c: char| {
        c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'..='\u{200f}' | '\u{1a}')
    });
    cell.strip_prefix("=\"").unwrap_or(cell).trim_matches(['"', '\'']).trim()
}
