//! Posts every change of every pool to the operator's receiver, as Standard Webhooks specifies.
//!
//! The journal is the queue: the store keeps only how far each pool has got, so a receiver that is
//! away costs no memory. One replica at a time runs the `dispatch`, which gives each pool that is
//! behind a task that sends its changes, in order, to the `receiver`.

mod connector;
mod dispatch;
mod receiver;
mod signature;

pub use dispatch::Dispatcher;
pub use receiver::Receiver;
pub use signature::Secrets;
