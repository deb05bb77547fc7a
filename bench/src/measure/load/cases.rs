//! What is put under load.

use super::workload::Workload::{
    self, ClinicMix, Clinics, Crowd, Diary, Hot, Keyed, Learn, ManyPools, OneConnection, Openings,
    PracticeMix, Practices, Read, Stats,
};
use Target::{Balanced, Bare, Pooled, PooledStatement, Postgres, Query, Redis, Sqlite, Statement};

#[derive(Clone, Copy, PartialEq)]
pub enum Target {
    Bare,
    Redis,
    Statement,
    /// `Statement` through a pooler.
    PooledStatement,
    /// The baseline of this name, for openings.
    Query(&'static str),
    Pooled,
    Sqlite,
    Postgres,
    /// This many replicas on PostgreSQL, behind nginx.
    Balanced(u32),
}

pub struct Case {
    pub name: &'static str,
    pub title: &'static str,
    pub(super) target: Target,
    pub(super) workload: Workload,
}

const fn case(name: &'static str, title: &'static str, target: Target, workload: Workload) -> Case {
    Case { name, title, target, workload }
}

pub const CASES: &[Case] = &[
    case("bare", "(a) parses and answers JSON", Bare, Hot),
    case("redis", "(b) Redis, `appendfsync always`", Redis, Hot),
    case("statement", "(c) PostgreSQL, one statement", Statement, Hot),
    case("sqlite", "SQLite, one pool", Sqlite, Hot),
    case("keys", "SQLite, one pool, an idempotency key on every call", Sqlite, Keyed),
    case("stats", "SQLite, one pool, `stats` read once a second", Sqlite, Stats),
    case("pools", "SQLite, 1,000 pools", Sqlite, ManyPools),
    case("read", "SQLite, reading one of 2,000 requests by id", Sqlite, Read(2)),
    case("read-old", "the same of 200,000, nearly all from the store", Sqlite, Read(200)),
    case("postgres", "PostgreSQL, one pool", Postgres, Hot),
    case("pg-pools", "PostgreSQL, 1,000 pools", Postgres, ManyPools),
    case(
        "pooled-statement",
        "(d) one statement through PgBouncer, not prepared",
        PooledStatement,
        Hot,
    ),
    case("pooled", "PostgreSQL through PgBouncer, 1,000 pools", Pooled, ManyPools),
    case("nginx-1", "nginx and one replica, one pool", Balanced(1), Hot),
    case("nginx-2", "nginx and two replicas, one pool", Balanced(2), Hot),
    case("nginx-pools-1", "nginx and one replica, 1,000 pools", Balanced(1), ManyPools),
    case("nginx-pools-2", "nginx and two replicas, 1,000 pools", Balanced(2), ManyPools),
    case("clinics", "SQLite, 1,000 clinics, plain bookings", Sqlite, Clinics),
    case("mix", "SQLite, 1,000 clinics, the mix", Sqlite, ClinicMix),
    case("pg-clinics", "PostgreSQL, 1,000 clinics, plain bookings", Postgres, Clinics),
    case("pg-mix", "PostgreSQL, 1,000 clinics, the mix", Postgres, ClinicMix),
    case("practices", "SQLite, 1,000 practices, plain bookings", Sqlite, Practices),
    case("desk", "SQLite, 1,000 practices, a desk's calls", Sqlite, PracticeMix),
    case("pg-practices", "PostgreSQL, 1,000 practices, plain bookings", Postgres, Practices),
    case("pg-desk", "PostgreSQL, 1,000 practices, a desk's calls", Postgres, PracticeMix),
    case("gaps", "(e) PostgreSQL, a month of openings from its bookings", Query("gaps"), Openings),
    case("query", "(f) the same from a table of free slots", Query("free-slots"), Openings),
    case("openings", "SQLite, a month of openings", Sqlite, Openings),
    case("pg-openings", "PostgreSQL, a month of openings", Postgres, Openings),
    case("crowd", "SQLite, 10,000 clinics, `--cache-mb 64`", Sqlite, Crowd("64")),
    case("pg-crowd", "PostgreSQL, 10,000 clinics, `--cache-mb 64`", Postgres, Crowd("64")),
    case("diary", "SQLite, ten years of 10 doctors, plain bookings", Sqlite, Diary("timed")),
    case("doctor", "the same, for one doctor", Sqlite, Diary("doctor")),
    case("long", "the same, for 60 minutes", Sqlite, Diary("long")),
    case("learn", "the same, plain bookings under `learn`", Sqlite, Learn),
    case("statement-1", "(c), one connection", Statement, OneConnection),
    case("sqlite-1", "SQLite, one connection", Sqlite, OneConnection),
    case("postgres-1", "PostgreSQL, one connection", Postgres, OneConnection),
];
