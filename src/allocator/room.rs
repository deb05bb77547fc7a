//! Proposing ways to make room, and applying one.

use super::error::until_fresh;
use super::history::CurrentRequest;
use super::{Allocator, Error, PoolHandle};
use crate::pool::{Analysis, Call, Command, Id, Outcome, PlaceId, Plan, Reason, Request};

#[derive(Debug, Clone)]
pub struct RoomQuery {
    pub most_moves: u32,
    pub limit: usize,
    /// Bookings that must stay where they are.
    pub keep: Vec<Id>,
}

/// The request gets the first place, and each of `movers` goes from one to the next.
#[derive(Debug)]
pub struct Proposal {
    pub places: Vec<PlaceId>,
    pub movers: Vec<Request>,
}

impl Allocator {
    /// The search works on a snapshot, so bookings carry on meanwhile.
    pub async fn find_room(
        &self,
        id: &str,
        request: Id,
        query: RoomQuery,
    ) -> Result<(PoolHandle, Vec<Proposal>), Error> {
        until_fresh(|| self.search(id, request, query.clone())).await
    }

    async fn search(
        &self,
        id: &str,
        request: Id,
        query: RoomQuery,
    ) -> Result<(PoolHandle, Vec<Proposal>), Error> {
        let (found_in, _) = self.request(id, request.into()).await?;
        let memory = self.memory.share();
        self.memory.reserve(&memory, self.inspect(id, Analysis::heap_bytes_for).await?).await?;
        let seen =
            self.view(id, |loaded| (loaded.handle(), loaded.pool.room_search(request, self.now())));
        let (pool, search) = seen.await?;
        if !pool.basis.continues(found_in.basis) {
            return Err(Error::Stale);
        }
        let (search, keep): (_, Vec<_>) = (search?, query.keep.iter().map(|id| id.seq()).collect());
        let chains = self
            .compute(move || (search.chains(query.most_moves, query.limit, &keep), memory).0)
            .await??;

        let mut proposals = Vec::new();
        for chain in chains {
            proposals.push(Proposal {
                movers: self.as_made(&pool, &chain.movers).await?,
                places: chain.places,
            });
        }
        Ok((pool, proposals))
    }

    /// Also says whether an earlier try with the same key had applied it.
    pub async fn make_room(
        &self,
        id: &str,
        plan: Plan,
        call: Call,
    ) -> Result<(PoolHandle, CurrentRequest, bool), Error> {
        let outcome = until_fresh(|| self.check_and_apply(id, &plan, call)).await?;
        let (pool, request) = self.reread(id, plan.request).await?;
        Ok((pool, request, matches!(outcome, Outcome::Replayed(_))))
    }

    async fn check_and_apply(&self, id: &str, plan: &Plan, call: Call) -> Result<Outcome, Error> {
        let (pool, _) = self.request(id, plan.request.into()).await?;
        let movers: Vec<u32> = plan.moves.iter().map(|step| step.request.seq()).collect();
        let are_real = match movers.iter().max() {
            Some(&latest) if movers.contains(&0) || latest > pool.seq() => false,
            _ => self
                .as_made(&pool, &movers)
                .await?
                .iter()
                .map(|made| made.id)
                .eq(plan.moves.iter().map(|step| step.request)),
        };
        if !are_real {
            return Err(Reason::PlanOutdated
                .because("a move names a request that the pool lacks")
                .into());
        }
        Ok(self.submit(id, Command::MakeRoom(plan.clone()), call, Some(&pool)).await?.1)
    }

    /// The requests among `seqs`, in that order.
    async fn as_made(&self, pool: &PoolHandle, seqs: &[u32]) -> Result<Vec<Request>, Error> {
        let events = self.fetch(pool, seqs.to_vec()).await?;
        let made = |seq| {
            events[events.binary_search_by_key(seq, |event| event.seq).ok()?].request().cloned()
        };
        Ok(seqs.iter().filter_map(made).collect())
    }
}
