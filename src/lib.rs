//! An HTTP service that gives each request a place in its window, never gives one twice, and
//! shows how it is doing against the offline optimum.
//!
//! The stable interfaces are the HTTP API and the command line. This library exists to back the
//! `slotflip` binary, and exports only [`run`].

#![cfg_attr(not(test), warn(unused_crate_dependencies))]

// Imports point down this list, never up.
mod cli;

mod webhooks;

mod http;

mod page;

mod views;

mod allocator;

mod keys;

mod store;

mod pool;

mod matching;

mod budget;
mod metrics;
mod race;
mod work;

#[cfg(test)]
mod testing;

pub use cli::run;
use mimalloc as _;
