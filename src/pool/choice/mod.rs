//! Which place a request gets. A request is modelled once, as the set of places that it has
//! `accepted`. The `chooser` picks among them by a rule, with `visits` for those that are picky
//! about resources or length, and a `learner` for `learn`.
//! Deciding, waiting, making room and statistics all ask these.

mod accepted;
mod chooser;
mod learner;
mod visits;

pub use accepted::{Accepted, Stretch};
pub use chooser::{Chooser, Picked};
pub use visits::{Fit, Visits};
