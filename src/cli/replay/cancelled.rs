//! Finds the rows whose request was given up. In the service's own export, every reschedule
//! leaves one behind.

use anyhow::{Result, anyhow, ensure};

use super::columns::Header;
use super::table::Cells;

const STATUSES: [&str; 3] = ["cancelled", "canceled", "expired"];

pub struct CancelledRows {
    status_column: Option<usize>,
    skip: bool,
    count: u64,
}

impl CancelledRows {
    pub fn new(header: &Header, skip: bool) -> Result<Self> {
        let status_column = match header.column("status") {
            Err(why) if skip => return Err(anyhow!(why)),
            column => column.unwrap_or_default(),
        };
        ensure!(
            status_column.is_some() || !skip,
            "--skip-cancelled needs a column named `status`, and the header has none"
        );
        Ok(Self { status_column, skip, count: 0 })
    }

    /// Counts the row if it is cancelled, and says whether to leave it out.
    pub fn leave_out(&mut self, cells: Cells<'_>) -> bool {
        let status = self.status_column.map_or("", |column| cells.text(column));
        let is_cancelled = STATUSES.iter().any(|known| status.eq_ignore_ascii_case(known));
        self.count += u64::from(is_cancelled);
        is_cancelled && self.skip
    }

    pub const fn left_out(&self) -> u64 {
        if self.skip { self.count } else { 0 }
    }

    pub fn note(&self) -> Option<String> {
        (self.count > 0 && !self.skip).then(|| {
            format!(
                "rows whose `status` is cancelled or expired count as requests ({} here), so a \
                 booking that was moved counts more than once; --skip-cancelled leaves them out",
                self.count
            )
        })
    }
}
