//! Listing the times that could be booked.

use crate::allocator::error::until_fresh;
use crate::allocator::{Allocator, Error, Page, PoolHandle};
use crate::pool::{Id, Opening, OpeningsQuery};

impl Allocator {
    /// The places of `instead_of` count as free.
    pub async fn openings(
        &self,
        id: &str,
        mut query: OpeningsQuery,
        instead_of: Option<Id>,
    ) -> Result<(PoolHandle, Page<Opening>), Error> {
        query.instead_of = instead_of.map(Id::seq);
        let query = &query;
        until_fresh(|| async move {
            let found_in = match instead_of {
                Some(request) => Some(Box::pin(self.request(id, request.into())).await?.0),
                None => None,
            };
            let (pool, openings) = self
                .view(id, |loaded| (loaded.handle(), loaded.pool.openings(query, self.now())))
                .await?;
            if found_in.is_some_and(|earlier| !pool.basis.continues(earlier.basis)) {
                return Err(Error::Stale);
            }
            let (items, next) = openings?;
            Ok((pool, Page { items, next }))
        })
        .await
    }
}
