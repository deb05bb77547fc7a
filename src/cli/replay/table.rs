//! Finds the header and the delimiter of a CSV file, and walks its rows.

use anyhow::{Result, bail, ensure};
use csv::{Reader, ReaderBuilder, StringRecord};

const DELIMITERS: [u8; 4] = *b",;\t|";
/// How far down the header may be, under a title or notes.
const HEADER_LINES: usize = 100;

/// The columns that hold a window.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum WindowKind {
    FirstLast,
    FromTo,
    Around,
}

impl WindowKind {
    pub const fn names(self) -> [&'static str; 2] {
        match self {
            Self::FirstLast => ["first", "last"],
            Self::FromTo => ["from", "to"],
            Self::Around => ["around", "around"],
        }
    }
}

pub struct Table<'a> {
    pub kind: WindowKind,
    /// From the header on.
    text: &'a str,
    lines_above: u64,
    delimiter: u8,
    columns: [usize; 2],
    width: usize,
}

pub struct Row<'a> {
    pub line: u64,
    pub offset: usize,
    /// The window's two cells, or why the row cannot be trusted.
    pub cells: Result<[&'a str; 2], String>,
}

impl<'a> Table<'a> {
    /// `text` has `\n` for line ends.
    pub fn find(text: &'a str, wanted: Option<WindowKind>) -> Result<Self> {
        ensure!(!text.trim().is_empty(), "the file is empty");
        let mut rest = text;
        for (lines_above, line) in (0..).zip(text.split_inclusive('\n').take(HEADER_LINES)) {
            for delimiter in DELIMITERS.into_iter().filter(|_| line != "\n") {
                let header =
                    reader(rest, delimiter).into_records().next().transpose()?.unwrap_or_default();
                let names: Vec<_> = header.iter().map(|name| clean(name).to_lowercase()).collect();
                match window_columns(&names, wanted) {
                    Ok(None) => {}
                    Ok(Some((kind, columns))) => {
                        return Ok(Self {
                            kind,
                            text: rest,
                            lines_above,
                            delimiter,
                            columns,
                            width: names.len(),
                        });
                    }
                    Err(why) => bail!("line {}: {why}", lines_above + 1),
                }
            }
            rest = &rest[line.len()..];
        }
        let first = text.lines().find(|line| !line.trim().is_empty()).unwrap_or_default();
        bail!(
            "no header names the columns `first` and `last`, or `from` and `to`, or `around`; \
             the file starts with `{first:.80}`"
        )
    }

    /// Visits every row under the header that is not empty.
    pub fn for_each_row(&self, mut visit: impl FnMut(Row<'_>)) -> Result<()> {
        let (mut reader, mut record) = (reader(self.text, self.delimiter), StringRecord::new());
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

    fn cells<'r>(&self, record: &'r StringRecord, raw: &str) -> Result<[&'r str; 2], String> {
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
        if record.iter().skip(self.width).any(|cell| !clean(cell).is_empty()) {
            return Err(format!(
                "the row has {} cells and the header {}, so its columns may have shifted",
                record.len(),
                self.width
            ));
        }
        let cells = self.columns.map(|column| clean(record.get(column).unwrap_or_default()));
        match cells.iter().position(|cell| cell.is_empty()) {
            Some(empty) => Err(format!("`{}` is empty", self.kind.names()[empty])),
            None => Ok(cells),
        }
    }
}

fn reader(text: &str, delimiter: u8) -> Reader<&[u8]> {
    ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes())
}

fn window_columns(
    names: &[String],
    wanted: Option<WindowKind>,
) -> Result<Option<(WindowKind, [usize; 2])>, String> {
    let position = |name| names.iter().position(|candidate| candidate == name);
    let kinds = [WindowKind::FirstLast, WindowKind::FromTo, WindowKind::Around];
    let mut found =
        kinds.into_iter().filter(|&kind| wanted.is_none_or(|w| w == kind)).filter_map(|kind| {
            let [first, second] = kind.names().map(position);
            Some((kind, [first?, second?]))
        });
    let Some((kind, columns)) = found.next() else { return Ok(None) };
    if found.next().is_some() {
        return Err("the header names more than one kind of window; choose with --columns \
                    first-last, from-to or around"
            .into());
    }
    match kind.names().iter().find(|&name| names.iter().filter(|other| other == name).count() > 1) {
        Some(name) => Err(format!("the header names `{name}` twice; rename one")),
        None => Ok(Some((kind, columns))),
    }
}

/// Drops what editors and spreadsheets put around a value: space, invisible marks, quotes that
/// follow a space, the `="…"` that keeps a value as text, and a DOS end-of-file byte.
fn clean(cell: &str) -> &str {
    let cell = cell.trim_matches(|c: char| {
        c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'..='\u{200f}' | '\u{1a}')
    });
    cell.strip_prefix("=\"").unwrap_or(cell).trim_matches(['"', '\'']).trim()
}
