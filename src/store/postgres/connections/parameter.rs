//! A statement that has no name is sent in one piece, so its parameters must state their types.

use tokio_postgres::types::{ToSql, Type};

pub trait Parameter: Sync {
    fn typed(&self) -> (&(dyn ToSql + Sync), Type);
}

macro_rules! parameters {
    ($($sql:ident: $($rust:ty),+;)+) => {$($(
        impl Parameter for $rust {
            fn typed(&self) -> (&(dyn ToSql + Sync), Type) {
                (self, Type::$sql)
            }
        }
    )+)+};
}

parameters! {
    INT4: i32;
    INT8: i64, Option<i64>;
    FLOAT8: f64;
    TEXT: &str, String;
    BYTEA: &[u8], Vec<u8>;
    BOOL_ARRAY: Vec<bool>;
    INT4_ARRAY: Vec<i32>;
    INT8_ARRAY: Vec<i64>, Vec<Option<i64>>;
    TEXT_ARRAY: Vec<String>, Vec<Option<&str>>;
    BYTEA_ARRAY: Vec<&[u8]>, Vec<Option<&[u8]>>;
}
