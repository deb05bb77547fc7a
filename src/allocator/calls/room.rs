//! Proposing ways to make room, and applying one.

use crate::allocator::error::until_fresh;
use crate::allocator::reading::CurrentRequest;
use crate::allocator::{Allocator, Error, PoolHandle};
use crate::pool::{
    Call, Command, Id, Outcome, Placement, Reason, Request, RoomSearch, Seat, Way, Ways,
};

#[derive(Debug, Clone)]
pub struct RoomQuery {
    pub most_moves: u32,
    pub limit: usize,
    /// Bookings that must stay where they are.
    pub keep: Vec<Id>,
}

impl Allocator {
    /// The search works on a snapshot, so bookings carry on meanwhile.
    pub async fn find_room(
        &self,
        id: &str,
        request: Id,
        query: RoomQuery,
    ) -> Result<(PoolHandle, Ways<Request, Placement>), Error> {
        until_fresh(|| self.search(id, request, query.clone())).await
    }

    async fn search(
        &self,
        id: &str,
        request: Id,
        query: RoomQuery,
    ) -> Result<(PoolHandle, Ways<Request, Placement>), Error> {
        let (found_in, _) = self.request(id, request.into()).await?;
        let memory = self.reserve_for_analysis(id).await?;
        let seen = self.view(id, |loaded| {
            (loaded.handle(), RoomSearch::new(&loaded.pool, request, self.now()))
        });
        let (pool, search) = seen.await?;
        if !pool.basis.continues(found_in.basis) {
            return Err(Error::Stale);
        }
        let search = search?;
        let keep: Vec<_> = query.keep.iter().map(|id| id.seq()).collect();
        let ways = self
            .job(id, move || (search.ways(query.most_moves, query.limit, &keep), memory).0)
            .await??;

        let items = self.with_requests(&pool, &ways.items, |&seq| seq).await?;
        let items = items.ok_or_else(|| Error::internal("a request is not in the journal"))?;
        Ok((pool, Ways { items, is_exhaustive: ways.is_exhaustive }))
    }

    /// Also says whether an earlier try with the same key had applied it.
    pub async fn make_room(
        &self,
        id: &str,
        request: Id,
        way: Way<Id, Seat>,
        call: Call,
    ) -> Result<(PoolHandle, CurrentRequest, bool), Error> {
        let outcome = until_fresh(|| self.check_and_apply(id, request, &way, call)).await?;
        let (pool, request) = self.reread(id, request).await?;
        Ok((pool, request, matches!(outcome, Outcome::Replayed(_))))
    }

    async fn check_and_apply(
        &self,
        id: &str,
        request: Id,
        way: &Way<Id, Seat>,
        call: Call,
    ) -> Result<Outcome, Error> {
        let (pool, _) = self.request(id, request.into()).await?;
        let found = self.with_requests(&pool, std::slice::from_ref(way), |id| id.seq()).await?;
        if found.and_then(|found| found[0].renamed(|made| Some(made.id), |&seat| seat)).as_ref()
            != Some(way)
        {
            return Err(Reason::PlanOutdated
                .because("a move names a request that the pool lacks")
                .into());
        }
        Ok(self.submit(id, Command::MakeRoom(request, way.clone()), call, Some(&pool)).await?.1)
    }

    /// The same ways, with the request that each move's `seq` names. None if one names no request.
    async fn with_requests<Who, Where: Clone>(
        &self,
        pool: &PoolHandle,
        ways: &[Way<Who, Where>],
        seq: fn(&Who) -> u32,
    ) -> Result<Option<Vec<Way<Request, Where>>>, Error> {
        let seqs = ways.iter().flat_map(|way| &way.moves).map(|step| seq(&step.request));
        let seqs = seqs.filter(|seq| (1..=pool.seq()).contains(seq)).collect();
        let events = self.fetch(pool, seqs).await?;
        let made = |who: &Who| {
            events[events.binary_search_by_key(&seq(who), |event| event.seq).ok()?]
                .request()
                .cloned()
        };
        Ok(ways.iter().map(|way| way.renamed(made, Where::clone)).collect())
    }
}
