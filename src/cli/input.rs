//! Opens the files that users name. This is the one place that deals with encodings.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

const MOST_BYTES: u64 = 2 << 30;

pub fn name(path: &Path) -> String {
    if path == "-" { "standard input".into() } else { path.display().to_string() }
}

/// A file, or standard input for `-`. UTF-16 comes out as UTF-8, and a byte-order mark is dropped.
pub fn open(path: &Path) -> Result<impl BufRead + use<>> {
    let opening = || -> Result<_> {
        let mut source: Box<dyn Read> =
            if path == "-" { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
        let mut start = Vec::new();
        source.by_ref().take(4).read_to_end(&mut start)?;
        let decoder = DecodeReaderBytesBuilder::new()
            .encoding(unmarked_encoding(&start)?)
            .utf8_passthru(true)
            .strip_bom(true)
            .build(io::Cursor::new(start).chain(source));
        Ok(BufReader::with_capacity(1 << 16, decoder))
    };
    opening().with_context(|| format!("cannot read {}", name(path)))
}

pub struct Decoded {
    /// Every line ends in `\n`.
    pub text: String,
    /// The file is neither UTF-8 nor UTF-16, and was read as Windows-1252.
    pub encoding_is_guessed: bool,
}

/// The whole of a file, for callers to whom only its ASCII matters.
pub fn read_text(path: &Path) -> Result<String> {
    Ok(read_and_decode(path)?.text)
}

pub fn read_and_decode(path: &Path) -> Result<Decoded> {
    let mut bytes = Vec::new();
    let read = open(path)?.take(MOST_BYTES + 1).read_to_end(&mut bytes);
    read.with_context(|| format!("cannot read {}", name(path)))?;
    ensure!(bytes.len() as u64 <= MOST_BYTES, "{} is larger than 2 GiB", name(path));
    // Numbers and times are the same bytes in every code page, and no file says which it uses.
    let (text, encoding_is_guessed) = match String::from_utf8(bytes) {
        Ok(text) => (text, false),
        Err(legacy) => (WINDOWS_1252.decode(legacy.as_bytes()).0.into_owned(), true),
    };
    let text =
        if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text };
    Ok(Decoded { text, encoding_is_guessed })
}

/// UTF-16 without a byte-order mark shows in the zero half of its first character.
fn unmarked_encoding(start: &[u8]) -> Result<Option<&'static Encoding>> {
    match start {
        [b'P', b'K', 3, 4] | [0xd0, 0xcf, 0x11, 0xe0] => {
            bail!("it is a workbook or an archive; save the sheet as CSV")
        }
        [0x1f, 0x8b, ..] => {
            bail!("it is compressed; pipe it through gunzip and name `-` as the file")
        }
        [0, 0, ..] | [_, _, 0, 0] => bail!("it is UTF-32 or not text; save it as UTF-8"),
        [_, 0, ..] => Ok(Some(UTF_16LE)),
        [0, _, ..] => Ok(Some(UTF_16BE)),
        _ => Ok(None),
    }
}
