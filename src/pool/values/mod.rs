//! What all the rest is written in: times, refusals, and exact readers of JSON.

mod object;
mod refusal;
mod time;

pub(crate) use object::json_object;
pub use object::{Entry, UpTo, Update, by_name};
pub use refusal::{At, Reason, Refusal, invalid};
pub use time::{LocalTime, Moment, Period, TimeSpec, Zone, weekday};
