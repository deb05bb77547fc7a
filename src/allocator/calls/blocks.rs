//! Taking places out of use, and telling whom that concerns.

use crate::allocator::{Allocator, Error, Export, Page, PoolHandle};
use crate::pool::{
    Block, Call, Change, Command, Definition, Id, Ledger, Outcome, Slots, TimeSpec, WantedWindow,
};
use crate::work;

/// The most ids that one block's report lists. A page ends early rather than list more in all.
pub const MOST_LISTED: usize = 10_000;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct BlockReport {
    pub block: Block,
    /// The earliest of the live requests that have a place under the block.
    pub assigned: Vec<Id>,
    pub assigned_count: usize,
}

impl BlockReport {
    /// A block that has been lifted concerns nobody.
    pub(in crate::allocator) const fn lifted(block: Block) -> Self {
        Self { block, assigned: Vec::new(), assigned_count: 0 }
    }
}

impl Allocator {
    /// Also says whether the block was made by an earlier try with the same key.
    pub async fn block(
        &self,
        id: &str,
        wanted: WantedWindow,
        resource: Option<String>,
        call: Call,
    ) -> Result<(PoolHandle, BlockReport, bool), Error> {
        let (pool, outcome) =
            self.submit(id, Command::Block { wanted, resource }, call, None).await?;
        let (events, replayed) = match outcome {
            Outcome::Recorded(events) => (events, false),
            Outcome::Replayed(seqs) => (self.fetch(&pool, seqs.collect()).await?, true),
        };
        let Some(&Change::Block(block)) = events.first().map(|event| &event.change) else {
            return Err(Error::internal("a block recorded no event"));
        };
        let (now, page) = self.blocks(id, (None, None), block.id.seq() - 1, 1).await?;
        let report = page.items.into_iter().find(|report| report.block == block);
        Ok((
            if report.is_some() { now } else { pool },
            report.unwrap_or(BlockReport::lifted(block)),
            replayed,
        ))
    }

    pub async fn unblock(&self, id: &str, block: Id, call: Call) -> Result<(), Error> {
        self.submit(id, Command::Unblock(block), call, None).await.map(drop)
    }

    /// The blocks in force that overlap the time from `from` to `to` and were made after `after`, oldest first.
    pub async fn blocks(
        &self,
        id: &str,
        (from, to): (Option<TimeSpec>, Option<TimeSpec>),
        after: u32,
        limit: usize,
    ) -> Result<(PoolHandle, Page<BlockReport>), Error> {
        let seen = self.view_durably(id, self.fresh(), |loaded| {
            let pool = loaded.pool.definition();
            let blocks = pool.moments(from, to).map(|(from, to)| {
                let overlaps = |block: &Block| {
                    block.period(&pool.slots).is_none_or(|period| {
                        Some(period.end) > from && to.is_none_or(|to| period.start < to)
                    })
                };
                Page::of(loaded.pool.blocks_after(after).filter(overlaps), limit, |block| {
                    block.id.seq()
                })
            });
            (loaded.pool.seq(), (Export::of(loaded), blocks))
        });
        let (export, blocks) = seen.await?;
        Ok((export.pool.clone(), self.report(export, blocks?).await?))
    }

    pub(in crate::allocator) async fn report(
        &self,
        export: Export,
        blocks: Page<Block>,
    ) -> Result<Page<BlockReport>, Error> {
        let Export { pool, ledger, .. } = export;
        let Definition { profile, slots, .. } = &*pool.definition;
        let found = self.scan(&profile.id, || find_assigned(&ledger, slots, blocks)).await?;
        let mut items = Vec::new();
        for (block, seqs, assigned_count) in found.items {
            items.push(BlockReport {
                block,
                assigned: self.ids(&pool, seqs).await?,
                assigned_count,
            });
        }
        Ok(Page { items, next: found.next })
    }
}

/// For each block, the `seq`s of the earliest requests under it, and the count of all.
fn find_assigned(
    ledger: &Ledger,
    slots: &Slots,
    blocks: Page<Block>,
) -> Page<(Block, Vec<u32>, usize)> {
    let spans = blocks.items.iter().map(|block| block.places(slots));
    let hull = spans.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)).unwrap_or_default();
    if hull.is_empty() {
        return Page {
            items: blocks.items.into_iter().map(|block| (block, Vec::new(), 0)).collect(),
            next: blocks.next,
        };
    }
    let taken = ledger
        .live(0)
        .flat_map(|(seq, request)| request.taken_places().map(move |id| (slots.place_at(id), seq)));
    let mut taken: Vec<(u32, u32)> = taken.filter(|(place, _)| hull.contains(place)).collect();
    work::spend(4 * taken.len());
    taken.sort_unstable();

    let mut page = Page { items: Vec::<(Block, _, _)>::new(), next: blocks.next };
    let mut listed = 0;
    for block in blocks.items {
        let places = block.places(slots);
        let [start, end] = [places.start, places.end].map(|p| taken.partition_point(|h| h.0 < p));
        work::spend(end - start);
        let under = taken[start..end].iter().filter(|&&(place, _)| block.concerns(place, slots));
        let mut seqs: Vec<u32> = under.map(|&(_, seq)| seq).collect();
        seqs.sort_unstable();
        seqs.dedup();
        let count = seqs.len();
        listed += count;
        if let Some((last, ..)) = page.items.last().filter(|_| listed > MOST_LISTED) {
            page.next = Some(last.id.seq());
            break;
        }
        seqs.truncate(MOST_LISTED);
        page.items.push((block, seqs, count));
    }
    page
}
