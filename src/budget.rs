//! A limit on memory that many holders share.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

#[derive(Debug, Default)]
pub struct Budget {
    used: AtomicUsize,
}

impl Budget {
    pub fn used(&self) -> usize {
        self.used.load(Relaxed)
    }

    /// An empty share, to be resized.
    pub fn share(self: &Arc<Self>) -> Share {
        Share { budget: Arc::clone(self), bytes: AtomicUsize::new(0) }
    }
}

/// Bytes that count against a budget until this is dropped. One holder resizes it at a time.
#[derive(Debug)]
pub struct Share {
    budget: Arc<Budget>,
    bytes: AtomicUsize,
}

impl Share {
    pub fn bytes(&self) -> usize {
        self.bytes.load(Relaxed)
    }

    /// Fails, changing nothing, if growing would take the whole budget past `limit`.
    pub fn try_resize(&self, bytes: usize, limit: usize) -> bool {
        let old = self.bytes();
        if bytes == old {
            return true;
        }
        let resize = |used| Some(used - old + bytes).filter(|&new| new <= limit || bytes < old);
        let fits = self.budget.used.fetch_update(Relaxed, Relaxed, resize).is_ok();
        if fits {
            self.bytes.store(bytes, Relaxed);
        }
        fits
    }

    /// For memory that is in use already.
    pub fn resize(&self, bytes: usize) {
        self.try_resize(bytes, usize::MAX);
    }
}

impl Drop for Share {
    fn drop(&mut self) {
        self.resize(0);
    }
}
