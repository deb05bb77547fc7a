//! A way to make room.

/// A request gets `to`, and the bookings in its path move. `Who` names a booking, and `Where` a place.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Way<Who, Where> {
    pub to: Where,
    pub moves: Vec<Move<Who, Where>>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Move<Who, Where> {
    pub request: Who,
    pub from: Where,
    pub to: Where,
}

impl<Who, Where> Way<Who, Where> {
    /// The same way under other names. None if `who` lacks one of its bookings.
    pub fn renamed<W, P>(
        &self,
        who: impl Fn(&Who) -> Option<W>,
        place: impl Fn(&Where) -> P,
    ) -> Option<Way<W, P>> {
        let moves = self.moves.iter().map(|Move { request, from, to }| {
            Some(Move { request: who(request)?, from: place(from), to: place(to) })
        });
        Some(Way { to: place(&self.to), moves: moves.collect::<Option<_>>()? })
    }
}
