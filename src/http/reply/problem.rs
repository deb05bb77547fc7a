//! Every error, as `application/problem+json` (RFC 9457).

use axum::http::{HeaderName, HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use utoipa::ToSchema;

use crate::pool::{Id, Reason, Refusal};
use crate::{allocator, store};

pub const CONTENT_TYPE: &str = "application/problem+json";

/// Declares each code once, with any `Reason` that it stands for, its status and its title.
macro_rules! codes {
    ($($variant:ident $(($reason:ident))? $name:literal $status:ident $title:literal,)+) => {
        /// What went wrong. A code keeps its meaning; expect new ones.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, ToSchema)]
        #[serde(rename_all = "snake_case")]
        pub enum Code { $($variant),+ }

        impl From<Reason> for Code {
            fn from(reason: Reason) -> Self {
                match reason { $($(Reason::$reason => Self::$variant,)?)+ }
            }
        }

        impl Code {
            pub const fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),+ }
            }

            pub const fn status(self) -> StatusCode {
                match self { $(Self::$variant => StatusCode::$status),+ }
            }

            pub const fn title(self) -> &'static str {
                match self { $(Self::$variant => $title),+ }
            }
        }
    };
}

codes! {
    InvalidJson(InvalidJson) "invalid_json" BAD_REQUEST "The body is not JSON",
    Unauthorized "unauthorized" UNAUTHORIZED "The key is missing or unknown",
    Forbidden "forbidden" FORBIDDEN "This key, origin or host may not make this call",
    NotFound(NotFound) "not_found" NOT_FOUND "There is no such thing",
    MethodNotAllowed "method_not_allowed" METHOD_NOT_ALLOWED "The route lacks this method",
    RequestTimeout "request_timeout" REQUEST_TIMEOUT "The body did not arrive in time",
    PoolExists(PoolExists) "pool_exists" CONFLICT "The id belongs to a pool with another definition",
    NoSlot(NoSlot) "no_slot" CONFLICT "Nothing is free in the window",
    AlreadyBooked(AlreadyBooked) "already_booked" CONFLICT "The reference has a booking already",
    RequestCancelled(RequestCancelled) "request_cancelled" CONFLICT "The request is already cancelled",
    RequestExpired(RequestExpired) "request_expired" CONFLICT "The request's hold has run out",
    TooLate(TooLate) "too_late" CONFLICT "The booking starts within the pool's notice",
    PlaceBlocked(PlaceBlocked) "place_blocked" CONFLICT "The hold's place is out of use",
    PlacesInUse(PlacesInUse) "places_in_use" CONFLICT "New slots clash with ones that are still booked",
    PlanOutdated(PlanOutdated) "plan_outdated" CONFLICT "The moves no longer fit",
    RoomNotApplicable(RoomNotApplicable) "room_not_applicable" CONFLICT "Room cannot be made for this request",
    BodyTooLarge "body_too_large" PAYLOAD_TOO_LARGE "The body is too large",
    UnsupportedEncoding "unsupported_encoding" UNSUPPORTED_MEDIA_TYPE "The body is compressed",
    InvalidField(InvalidField) "invalid_field" UNPROCESSABLE_ENTITY "A field is wrong",
    InvalidWindow(InvalidWindow) "invalid_window" UNPROCESSABLE_ENTITY "The window does not fit the pool",
    WindowLengthMismatch(WindowLengthMismatch) "window_length_mismatch" UNPROCESSABLE_ENTITY "The window has the wrong length",
    EmptyWindow(EmptyWindow) "empty_window" UNPROCESSABLE_ENTITY "The window holds no slot",
    WindowInPast(WindowInPast) "window_in_past" UNPROCESSABLE_ENTITY "The window has passed",
    LimitExceeded(LimitExceeded) "limit_exceeded" UNPROCESSABLE_ENTITY "A limit would be exceeded",
    SlotsClash(SlotsClash) "slots_clash" UNPROCESSABLE_ENTITY "Two slots clash",
    IdempotencyKeyReused(KeyReused) "idempotency_key_reused" UNPROCESSABLE_ENTITY "The key was used for another call",
    PoolNotTimed(PoolNotTimed) "pool_not_timed" UNPROCESSABLE_ENTITY "The pool's slots have no times",
    RateLimited "rate_limited" TOO_MANY_REQUESTS "The key has made too many calls",
    Internal "internal" INTERNAL_SERVER_ERROR "The service failed",
    Overloaded "overloaded" SERVICE_UNAVAILABLE "Too much is waiting",
    DatabaseUnavailable "database_unavailable" SERVICE_UNAVAILABLE "The database did not answer",
    ShuttingDown "shutting_down" SERVICE_UNAVAILABLE "The service is shutting down",
}

/// An error. A 4xx records nothing. After a 5xx the outcome is unknown: retry with the same key.
#[derive(Debug, Clone, Serialize, ToSchema)]
pub struct Problem {
    status: u16,
    code: Code,
    title: &'static str,
    /// The cause, for a person to read.
    detail: String,
    /// A JSON pointer to the field or query parameter at fault.
    #[schema(required)]
    pointer: Option<String>,
    /// Only with `places_in_use`: the bookings in the way; the first 10,000 if there are more.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Vec<Id>>)]
    requests: Option<Box<[Id]>>,
    #[serde(skip)]
    cause: Option<String>,
    /// What tells the caller how to do better, where a header does.
    #[serde(skip)]
    advice: Option<Box<(HeaderName, HeaderValue)>>,
}

/// What the log may say of a problem. The `detail` can quote a caller's text, so it is left out.
#[derive(Debug, Clone)]
pub struct Logged {
    pub code: Code,
    pub cause: Option<String>,
}

impl Problem {
    pub fn new(code: Code, detail: impl Into<String>) -> Self {
        let status = code.status().as_u16();
        let title = code.title();
        Self {
            status,
            code,
            title,
            detail: detail.into(),
            pointer: None,
            requests: None,
            cause: None,
            advice: None,
        }
    }

    #[must_use]
    pub fn with_header(self, name: HeaderName, value: HeaderValue) -> Self {
        Self { advice: Some(Box::new((name, value))), ..self }
    }

    pub fn internal(cause: impl std::fmt::Display) -> Self {
        let detail = "the service failed; its log has the cause, under this answer's X-Request-Id";
        Self { cause: Some(cause.to_string()), ..Self::new(Code::Internal, detail) }
    }
}

impl From<Refusal> for Problem {
    fn from(refusal: Refusal) -> Self {
        let problem = Self::new(refusal.reason.into(), refusal.to_string());
        Self { pointer: Some(refusal.pointer).filter(|pointer| !pointer.is_empty()), ..problem }
    }
}

impl From<allocator::Error> for Problem {
    fn from(error: allocator::Error) -> Self {
        const RETRY: &str = "retry with the same Idempotency-Key";
        match error {
            allocator::Error::Refused(refusal) => refusal.into(),
            allocator::Error::InTheWay(refusal, ids) => {
                Self { requests: Some(ids), ..refusal.into() }
            }
            allocator::Error::Overloaded | allocator::Error::GivenUp | allocator::Error::Stale => {
                Self::new(Code::Overloaded, format!("{error}; {RETRY}"))
            }
            allocator::Error::Unavailable(cause) => {
                let detail = format!("the database failed, so the outcome is unknown; {RETRY}");
                Self { cause: Some(cause), ..Self::new(Code::DatabaseUnavailable, detail) }
            }
            allocator::Error::Unfinished(detail) => Self::new(Code::DatabaseUnavailable, detail),
            allocator::Error::Internal(cause) => Self::internal(cause),
        }
    }
}

impl From<store::Error> for Problem {
    fn from(error: store::Error) -> Self {
        allocator::Error::from(error).into()
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let status = self.code.status();
        let body = serde_json::to_vec(&self).unwrap_or_default();
        let mut response = (status, [(header::CONTENT_TYPE, CONTENT_TYPE)], body).into_response();
        if status == StatusCode::SERVICE_UNAVAILABLE {
            response.headers_mut().insert(header::RETRY_AFTER, HeaderValue::from_static("1"));
        }
        response.headers_mut().extend(self.advice.map(|advice| *advice));
        response.extensions_mut().insert(Logged { code: self.code, cause: self.cause });
        response
    }
}
