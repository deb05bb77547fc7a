//! x
mod matching;
#[cfg(test)]
mod testing;
mod pool;
