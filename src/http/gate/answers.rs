//! The memory that large answers share while clients read them.

use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};

use axum::body::{Body, Bytes, HttpBody};
use axum::response::{IntoResponse, Response};
use hyper::body::{Frame, SizeHint};

use crate::budget::{Budget, Share};
use crate::http::reply::{Code, Problem};
use crate::keys::Role;

/// An answer of this size needs no share.
pub const SMALL: usize = 64 << 10;
const BUDGET: usize = 128 << 20;
/// The connection copies what it is handed, and keeps that buffer.
const PIECE: usize = 16 << 10;

#[derive(Default)]
pub struct Answers(Arc<Budget>);

impl Answers {
    /// Counts a large answer until its last byte is out. If there is no room, a read gets 503
    /// instead. A write has happened, so its answer always goes.
    pub fn admit(&self, response: Response, caller: Option<Role>, is_read: bool) -> Response {
        let length = response.body().size_hint().exact().unwrap_or(0) as usize;
        if length <= SMALL {
            return response;
        }
        let limit = match (is_read, caller) {
            (false, _) => usize::MAX,
            // Lesser keys can never crowd out the staff.
            (true, Some(Role::Desk | Role::Admin)) => BUDGET,
            (true, _) => BUDGET / 2,
        };
        let share = self.0.share();
        if !share.try_resize(length, limit) {
            let detail = "too many large answers are unread; retry, or ask for fewer items";
            return Problem::new(Code::Overloaded, detail).into_response();
        }
        response.map(|whole| Body::new(Pieces { whole, rest: Bytes::new(), _share: share }))
    }
}

struct Pieces {
    whole: Body,
    rest: Bytes,
    _share: Share,
}

impl HttpBody for Pieces {
    type Data = Bytes;
    type Error = axum::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, axum::Error>>> {
        if self.rest.is_empty() {
            match ready!(Pin::new(&mut self.whole).poll_frame(context)) {
                Some(Ok(frame)) => self.rest = frame.into_data().unwrap_or_default(),
                end => return Poll::Ready(end),
            }
        }
        let length = self.rest.len().min(PIECE);
        Poll::Ready(Some(Ok(Frame::data(self.rest.split_to(length)))))
    }

    fn size_hint(&self) -> SizeHint {
        SizeHint::with_exact(self.whole.size_hint().lower() + self.rest.len() as u64)
    }
}
