//! x
mod matching;
#[cfg(test)]
mod testing;
mod pool;
mod store;
mod allocator;
mod metrics;
