//! What routes and webhooks can ask of the allocator. Each is built from `reading` and `writing`.

mod analysis;
mod blocks;
mod changes;
mod erasure;
mod export;
mod openings;
mod pools;
mod queries;
mod requests;
mod room;
mod slots;

pub use blocks::BlockReport;
pub use changes::CurrentChange;
pub use export::Export;
pub use queries::{Filter, ListOrder, ListPosition, WhichRequest};
pub use requests::Decided;
pub use room::RoomQuery;
pub use slots::SlotsReport;
