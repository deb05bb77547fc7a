//! A month of openings from one prepared query, which reads nothing but an index.

use anyhow::Result;
use axum::extract::{Query, State};
use axum::http::StatusCode;
use axum::routing::get;
use axum::{Json, Router};
use deadpool_postgres::Pool;
use jiff::Timestamp;
use jiff::civil::Date;
use jiff::tz::TimeZone;
use serde::{Deserialize, Serialize};

use crate::measure::full_diary::{self, SLOTS_A_DAY, Visit};

/// Finds the gaps between bookings and closed hours.
const GAPS: &str = "
    SELECT index + ((at - finish) / 300)::integer, at FROM (
        SELECT index, finish, lead(start) OVER (ORDER BY start) - 300 * $4 AS last
        FROM busy WHERE resource = $1 AND start >= $2 AND start < $3) AS gap,
        generate_series(finish, last, 300) AS at
    WHERE last >= finish AND index IS NOT NULL LIMIT 1000";

/// Has less to read, since every booking keeps a table of the free slots up to date.
const FREE_SLOTS: &str = "
    SELECT index, start FROM (
        SELECT index, start, lead(start, $4 - 1) OVER (ORDER BY start) AS last
        FROM free_slots WHERE resource = $1 AND start >= $2 AND start < $3) AS free
    WHERE last = start + 300 * ($4 - 1) LIMIT 1000";

/// In `busy`, `index` is that of the slot after it, and null for an evening.
const TABLES: &str = "
    CREATE TABLE busy (resource text, start bigint, finish bigint, index integer, PRIMARY KEY (resource, start) INCLUDE (finish, index));
    CREATE TABLE free_slots (resource text, start bigint, index integer, PRIMARY KEY (resource, start) INCLUDE (index))";

#[derive(Deserialize)]
struct Wanted {
    from: String,
    to: String,
    minutes: i32,
    resource: String,
}

#[derive(Serialize)]
struct Opening {
    index: i32,
    start: String,
    end: String,
    count: i32,
    free: u32,
    resources: [String; 1],
}

#[derive(Serialize)]
struct List {
    items: Vec<Opening>,
    next_cursor: Option<String>,
}

pub async fn router(url: &str, keeps_free_slots: bool) -> Result<Router> {
    const HOUR: i64 = 3600;
    let pool = super::postgres::connect(url, false)?;
    let client = pool.get().await?;
    client.batch_execute(&format!("{TABLES}; BEGIN")).await?;
    let busy = client.prepare("INSERT INTO busy VALUES ($1, $2, $3, $4)").await?;
    let free = "INSERT INTO free_slots SELECT $1, $2::bigint + 300 * step, $3 + step FROM generate_series(0, $4 - 1) AS step";
    for Visit { doctor, start, index, slots, is_booked } in full_diary::visits()? {
        let start = start.as_second();
        if index % SLOTS_A_DAY == 0 {
            let closes = start + 300 * i64::from(SLOTS_A_DAY);
            client.execute(&busy, &[&doctor, &(start - HOUR), &start, &index]).await?;
            client.execute(&busy, &[&doctor, &closes, &(closes + HOUR), &None::<i32>]).await?;
        }
        if is_booked {
            let finish = start + 300 * i64::from(slots);
            client.execute(&busy, &[&doctor, &start, &finish, &(index + slots)]).await?;
        } else {
            client.execute(free, &[&doctor, &start, &index, &slots]).await?;
        }
    }
    for sql in ["COMMIT", "VACUUM (FREEZE, ANALYZE) busy, free_slots"] {
        client.batch_execute(sql).await?;
    }
    let sql = if keeps_free_slots { FREE_SLOTS } else { GAPS };
    let answer = async move |State(pool), Query(wanted)| {
        list(&pool, sql, wanted)
            .await
            .map(Json)
            .map_err(|error| (StatusCode::INTERNAL_SERVER_ERROR, error.to_string()))
    };
    Ok(Router::new().route("/v1/pools/{pool}/openings", get(answer)).with_state(pool))
}

async fn list(
    pool: &Pool,
    sql: &str,
    Wanted { from, to, minutes, resource }: Wanted,
) -> Result<List> {
    let zone = TimeZone::get("Europe/Berlin")?;
    let second = |date: Date| {
        date.to_zoned_datetime(zone.clone()).map(|start| start.timestamp().as_second())
    };
    let (from, to, count) =
        (second(from.parse()?)?, second(to.parse::<Date>()?.tomorrow()?)?, minutes / 5);
    let show = |second| {
        Timestamp::from_second(second)
            .map(|at| at.display_with_offset(zone.to_offset(at)).to_string())
    };
    let client = pool.get().await?;
    let mut items = Vec::new();
    for row in
        client.query(&client.prepare_cached(sql).await?, &[&resource, &from, &to, &count]).await?
    {
        let start: i64 = row.try_get(1)?;
        items.push(Opening {
            index: row.try_get(0)?,
            start: show(start)?,
            end: show(start + 60 * i64::from(minutes))?,
            count,
            free: 1,
            resources: [resource.clone()],
        });
    }
    Ok(List { items, next_cursor: None })
}
