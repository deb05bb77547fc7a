//! Which place a request gets. A request is modelled once, as the set of places that it has
//! `accepted`. The `chooser` picks among them by a rule, with `visits` for those that are picky
//! about resources or length. Deciding, waiting, making room and statistics all ask these.

mod accepted;
mod chooser;
mod visits;

pub use accepted::Accepted;
pub use chooser::{Chooser, Picked};
