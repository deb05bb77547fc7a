//! Decides which columns of a header hold the window, by their names or by `--column`.

use std::fmt::{self, Display};
use std::str::FromStr;

use clap::ValueEnum;
use unicode_normalization::UnicodeNormalization;

/// What a column can hold. One that belongs to no `WindowKind` is read only when named.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Field {
    First,
    Last,
    From,
    To,
    Around,
    Resources,
    Minutes,
    At,
}

impl Field {
    const fn can_be_time(self) -> bool {
        matches!(self, Self::From | Self::To | Self::Around | Self::At)
    }
}

impl Display for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_possible_value().map_or(Ok(()), |value| f.write_str(value.get_name()))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum WindowKind {
    FirstLast,
    FromTo,
    Around,
}

impl WindowKind {
    pub const fn fields(self) -> &'static [Field] {
        match self {
            Self::FirstLast => &[Field::First, Field::Last],
            Self::FromTo => &[Field::From, Field::To],
            Self::Around => &[Field::Around],
        }
    }
}

/// One `--column NAME=HEADER`.
#[derive(Debug, Clone)]
pub struct NamedColumn {
    field: Field,
    header: String,
}

impl FromStr for NamedColumn {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (name, header) =
            text.split_once('=')
                .filter(|(_, header)| !header.trim().is_empty())
                .ok_or("write NAME=HEADER, such as from=start_time or from=date+time")?;
        let field = Field::from_str(name.trim(), true).map_err(|_| {
            let names: Vec<_> = Field::value_variants().iter().map(Field::to_string).collect();
            format!("NAME is one of {}", names.join(", "))
        })?;
        Ok(Self { field, header: header.into() })
    }
}

/// Where a field is in each row.
#[derive(Debug, Clone, Copy)]
pub struct Position {
    pub column: usize,
    /// If set, `column` holds only the date.
    pub clock_column: Option<usize>,
}

/// The columns that a header turned out to have.
pub struct Columns {
    pub kind: WindowKind,
    pub positions: Vec<(Field, Position)>,
}

/// The columns that the flags ask for.
pub struct WantedColumns<'a> {
    kinds: Vec<WindowKind>,
    named: &'a [NamedColumn],
}

impl<'a> WantedColumns<'a> {
    pub fn has(&self, field: Field) -> bool {
        self.named.iter().any(|column| column.field == field)
    }

    pub fn new(kind: Option<WindowKind>, named: &'a [NamedColumn]) -> Result<Self, String> {
        let count = |field| named.iter().filter(|column| column.field == field).count();
        if let Some(field) = Field::value_variants().iter().find(|&&field| count(field) > 1) {
            return Err(format!("--column names `{field}` twice"));
        }
        let all = WindowKind::value_variants();
        let is_chosen = |candidate: &WindowKind| {
            kind == Some(*candidate) || candidate.fields().iter().any(|&field| count(field) > 0)
        };
        let chosen: Vec<_> = all.iter().copied().filter(is_chosen).collect();
        match chosen.len() {
            0 => Ok(Self { kinds: all.to_vec(), named }),
            1 => Ok(Self { kinds: chosen, named }),
            _ => Err("--column and --columns must keep to one kind of window: `first` and \
                      `last`, or `from` and `to`, or `around`"
                .into()),
        }
    }

    /// `None` if some are missing, so that this line is not the header.
    pub fn find_in(&self, header: &Header) -> Result<Option<Columns>, String> {
        let is_complete = |&kind: &WindowKind| {
            self.fields(kind).all(|field| header.split(&self.header_of(field)).is_some())
        };
        let mut complete = self.kinds.iter().copied().filter(is_complete);
        let Some(kind) = complete.next() else { return Ok(None) };
        if complete.next().is_some() {
            return Err("the header names more than one kind of window; choose with --columns \
                        first-last, from-to or around"
                .into());
        }
        let mut positions = Vec::new();
        for field in self.fields(kind) {
            let Some(position) = header.position(&self.header_of(field))? else { return Ok(None) };
            if position.clock_column.is_some() && !field.can_be_time() {
                return Err(format!("`+` joins a date and a clock, but `{field}` is not a time"));
            }
            positions.push((field, position));
        }
        Ok(Some(Columns { kind, positions }))
    }

    /// The names that `header` lacks, in words, for each kind of window that would do.
    pub fn missing_in(&self, header: &Header) -> String {
        let describe = |&kind| {
            let names = self.fields(kind).map(|field| self.header_of(field));
            let missing = names.filter(|name| header.split(name).is_none());
            missing.map(|name| format!("`{name:.60}`")).collect::<Vec<_>>().join(" and ")
        };
        self.kinds.iter().map(describe).collect::<Vec<_>>().join(", or ")
    }

    /// The window's fields, then any others that are named.
    fn fields(&self, kind: WindowKind) -> impl Iterator<Item = Field> {
        let named = self.named.iter().map(|column| column.field);
        kind.fields().iter().copied().chain(named.filter(move |f| !kind.fields().contains(f)))
    }

    fn header_of(&self, field: Field) -> String {
        let named = self.named.iter().find(|column| column.field == field);
        named.map_or_else(|| field.to_string(), |column| column.header.clone())
    }
}

/// A line's cells, taken as the names of columns.
#[derive(Default)]
pub struct Header {
    names: Vec<String>,
    folded: Vec<String>,
}

impl Header {
    const LISTED_NAMES: usize = 50;

    pub fn new<'a>(cells: impl Iterator<Item = &'a str>) -> Self {
        let names: Vec<_> = cells.map(String::from).collect();
        Self { folded: names.iter().map(|name| fold(name)).collect(), names }
    }

    pub const fn width(&self) -> usize {
        self.names.len()
    }

    /// More than a title or a row of data is likely to have.
    pub fn word_count(&self) -> usize {
        self.names.iter().filter(|name| name.starts_with(char::is_alphabetic)).count()
    }

    pub fn column(&self, name: &str) -> Result<Option<usize>, String> {
        let name = fold(name);
        let mut columns = (0..self.width()).filter(|&column| self.folded[column] == name);
        match (columns.next(), columns.next()) {
            (column, None) => Ok(column),
            _ => Err(format!("the header names `{name:.60}` twice; rename one")),
        }
    }

    fn position(&self, wanted: &str) -> Result<Option<Position>, String> {
        let Some((name, clock)) = self.split(wanted) else { return Ok(None) };
        let clock_column = clock.map_or(Ok(None), |clock| self.column(clock))?;
        Ok(self.column(name)?.map(|column| Position { column, clock_column }))
    }

    /// `wanted` as one name that is here, or else as two. A name may hold a `+` of its own.
    fn split<'w>(&self, wanted: &'w str) -> Option<(&'w str, Option<&'w str>)> {
        let has = |name: &str| !name.trim().is_empty() && self.folded.contains(&fold(name));
        let pairs =
            wanted.match_indices('+').map(|(at, _)| (&wanted[..at], Some(&wanted[at + 1..])));
        let mut splits = std::iter::once((wanted, None)).chain(pairs);
        splits.find(|&(name, clock)| has(name) && clock.is_none_or(has))
    }

    /// What to tell someone whose columns may have been mistaken.
    pub fn advice(&self) -> String {
        let names = self.names.iter().filter(|name| !name.is_empty());
        let mut listed: Vec<_> =
            names.take(Self::LISTED_NAMES + 1).map(|name| format!("`{name:.60}`")).collect();
        if let Some(surplus) = listed.get_mut(Self::LISTED_NAMES) {
            *surplus = "…".into();
        }
        format!(
            "The file's headers are {}. Choose among them with --column NAME=HEADER, or join a \
             date and a clock with --column NAME=HEADER+HEADER.",
            listed.join(", ")
        )
    }
}

/// Names match whatever their case, spacing and Unicode form.
fn fold(name: &str) -> String {
    name.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase().nfc().collect()
}
