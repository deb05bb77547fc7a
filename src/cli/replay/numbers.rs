//! Reads a slot's index as spreadsheets write whole numbers: `1234`, `1,234`, `1 234`, `12.0`.

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum DecimalMark {
    /// 1.000 is one, and 1,000 a thousand
    Point,
    /// 1,000 is one, and 1.000 a thousand
    Comma,
}

/// The number under each decimal mark, where it is a whole one.
pub fn readings(cell: &str) -> [(DecimalMark, Option<i64>); 2] {
    if let Ok(plain) = cell.parse() {
        return [(DecimalMark::Point, Some(plain)), (DecimalMark::Comma, Some(plain))];
    }
    [(DecimalMark::Point, read(cell, '.', ',')), (DecimalMark::Comma, read(cell, ',', '.'))]
}

fn read(cell: &str, mark: char, grouping: char) -> Option<i64> {
    let (number, exponent) = cell.split_once(['e', 'E']).unwrap_or((cell, "0"));
    let (whole, fraction) = number.split_once(mark).unwrap_or((number, ""));
    // 1.20E+03 fails here: it does not show its last digit, which may have been rounded away.
    let (shifted, fraction) = fraction.split_at_checked(exponent.parse().ok()?)?;
    let groups: Vec<_> = whole.split([grouping, ' ', '\'', '’', '\u{a0}', '\u{202f}']).collect();
    let (head, tail) = groups.split_first()?;
    let grouped_well = tail.is_empty()
        || (1..=3).contains(&head.len())
            && !head.starts_with('0')
            && tail.iter().all(|group| group.len() == 3);
    (grouped_well && fraction.bytes().all(|digit| digit == b'0'))
        .then(|| (groups.concat() + shifted).parse().ok())?
}
