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
    let (sign, unsigned) = cell.split_at(usize::from(cell.starts_with(['+', '-'])));
    let (number, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = number.split_once(mark).unwrap_or((number, ""));
    // 1.20E+03 fails here: it does not show its last digit, which may have been rounded away.
    let (shifted, fraction) = fraction.split_at_checked(exponent.parse().ok()?)?;
    let digits = ungroup(whole, grouping)? + shifted;
    let is_whole = digits.bytes().all(|byte| byte.is_ascii_digit())
        && fraction.bytes().all(|digit| digit == b'0');
    format!("{sign}{digits}").parse().ok().filter(|_| is_whole)
}

/// Removes the separator of thousands. There is only one kind, so `1 234,567` is no million.
fn ungroup(whole: &str, grouping: char) -> Option<String> {
    let separators: [&[char]; 3] = [&[grouping], &[' ', '\u{a0}', '\u{202f}'], &['\'', '’']];
    let Some(separator) = separators.into_iter().find(|&kind| whole.contains(kind)) else {
        return Some(whole.into());
    };
    let mut groups = whole.split(separator);
    let head = groups.next()?;
    let grouped_well = (1..=3).contains(&head.len())
        && !head.starts_with('0')
        && groups.all(|group| group.len() == 3);
    grouped_well.then(|| whole.replace(separator, ""))
}
