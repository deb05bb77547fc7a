//! Tests of the real binary, from outside. One crate, so that it links once.

#![expect(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic,
    reason = "this is how tests fail"
)]

/// Makes two tests of each function that takes a server: one per store.
macro_rules! on_both_stores {
    ($($test:ident),+ $(,)?) => {
        mod sqlite {
            $(#[test]
            fn $test() {
                super::$test(&mut crate::support::Server::on_sqlite());
            })+
        }
        mod postgres {
            $(#[test]
            #[ignore = "needs PostgreSQL"]
            fn $test() {
                super::$test(&mut crate::support::Server::on_postgres());
            })+
        }
    };
}

mod api;
mod backup;
mod budgets;
mod cli;
mod clients;
mod connections;
mod damage;
mod durability;
mod formats;
mod manual;
mod outside_tools;
mod replicas;
mod serving;
mod support;
mod webhooks;
