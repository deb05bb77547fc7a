//! JSON for the answers that are written most often. It is what `Serialize` gives, but that spends
//! most of its time looking for characters to escape in names, ids and times.

use std::io::{self, Write};

use super::Buffer;
use crate::matching::Window;
use crate::pool::{Id, LocalTime, Prefer, Status};
use crate::views::{PlaceView, RequestView, WhyNot};

pub trait QuickJson {
    fn write(&self, json: &mut Buffer) -> io::Result<()>;
}

/// It does not compile unless every field is named.
macro_rules! quick_object {
    ($type:ty { $first:ident $(, $field:ident)* }) => {
        impl $crate::http::reply::QuickJson for $type {
            fn write(&self, json: &mut $crate::http::reply::Buffer) -> std::io::Result<()> {
                use std::io::Write;
                let Self { $first $(, $field)* } = self;
                json.write_all(concat!("{\"", stringify!($first), "\":").as_bytes())?;
                $first.write(json)?;
                $(
                    json.write_all(concat!(",\"", stringify!($field), "\":").as_bytes())?;
                    $field.write(json)?;
                )*
                json.write_all(b"}")
            }
        }
    };
}
pub(in crate::http) use quick_object;

quick_object!(Window { first, last });
quick_object!(PlaceView<'_> { index, seat, label, start, end, resource, count });
quick_object!(RequestView<'_> {
    id, pool, seq, status, window, slot, reference, replaces, replaced_by, created_at, windows,
    resources, minutes, prefer, wait, hold_seconds, expires_at, reason
});

macro_rules! by_serde {
    ($($type:ty),+) => {$(
        impl QuickJson for $type {
            fn write(&self, json: &mut Buffer) -> io::Result<()> {
                json.value(self)
            }
        }
    )+};
}

by_serde!(bool, u16, u32, &str, [&str], Vec<&str>, Vec<Window>, Status, Prefer, WhyNot);

impl<T: QuickJson> QuickJson for Option<T> {
    fn write(&self, json: &mut Buffer) -> io::Result<()> {
        match self {
            Some(value) => value.write(json),
            None => json.write_all(b"null"),
        }
    }
}

impl QuickJson for Id {
    fn write(&self, json: &mut Buffer) -> io::Result<()> {
        let mut text = [b'"'; uuid::fmt::Hyphenated::LENGTH + 2];
        self.0.hyphenated().encode_lower(&mut text[1..]);
        json.write_all(&text)
    }
}

impl QuickJson for LocalTime {
    fn write(&self, json: &mut Buffer) -> io::Result<()> {
        json.time(*self)
    }
}

#[cfg(test)]
pub async fn assert_is_as_serde_writes(value: &(impl QuickJson + serde::Serialize + Sync)) {
    let answer = super::quick(axum::http::StatusCode::OK, value).await.ok().unwrap();
    let body = axum::body::to_bytes(answer.into_body(), usize::MAX).await.unwrap();
    assert_eq!(body, serde_json::to_string(value).unwrap());
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pool::Zone;

    #[tokio::test]
    async fn a_request_is_written_as_serde_would_write_it() {
        let zone = Zone::try_from("America/St_Johns".to_owned()).unwrap();
        let [summer, winter] = ["2036-06-02T09:00:00.25Z", "2036-12-02T09:45:00Z"]
            .map(|text| zone.show(crate::testing::at(text)));
        let id = |number| Id(uuid::Uuid::from_u128(u128::MAX / number));
        let (text, window) = ("\"Ä\\\n", Window::new(3, 6));
        for is_full in [true, false] {
            let place = PlaceView {
                index: 6,
                seat: 1,
                label: Some(text),
                start: Some(summer),
                end: Some(winter),
                resource: None,
                count: 9,
            };
            let request = RequestView {
                id: id(7),
                pool: "demo",
                seq: 2,
                status: Status::Pending,
                window,
                slot: is_full.then_some(place),
                reference: is_full.then_some(text),
                replaces: is_full.then_some(id(11)),
                replaced_by: is_full.then_some(id(13)),
                created_at: summer,
                windows: is_full.then(|| vec![window; 2]),
                resources: is_full.then(|| vec![text, "B"]),
                minutes: is_full.then_some(45),
                prefer: is_full.then_some(Prefer::Earliest),
                wait: is_full,
                hold_seconds: is_full.then_some(600),
                expires_at: is_full.then_some(winter),
                reason: is_full.then_some(WhyNot::TooLong),
            };
            assert_is_as_serde_writes(&request).await;
        }
    }
}
