//! Reads the parts of a call. Each extractor fails with a problem that names the field.

mod body;
mod call;
mod json;
mod key;
mod notice;
mod path;
mod query;

pub use body::{BodyBudget, Json, LargeJson};
pub use call::sent_with;
pub use json::parse_json;
pub use key::IdempotencyKey;
pub use notice::Override;
pub use path::{BlockPath, KeyPath, PoolPath, RequestPath};
pub use query::{Cursor, Limit, PageQuery, Pair, Query, QueryTime};
