//! The exported journal: NDJSON, the pool's definition first and then one event a line.
//! It is a released format; `docs/formats.md` describes it.

mod audit;
mod header;
mod record;
mod runs;
#[cfg(test)]
mod tests;

pub use audit::Audit;
pub use header::{header_parts, read_header};
pub use record::Record;
