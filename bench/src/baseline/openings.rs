//! A month of openings from one prepared query, on an index of the free slots alone.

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

use crate::measure::full_diary;

const OPENINGS: &str = "
    SELECT index, start FROM (
        SELECT index, start, lead(start, $4 - 1) OVER (ORDER BY start) AS last
        FROM free_slots WHERE resource = $1 AND start >= $2 AND start < $3) AS free
    WHERE last = start + 300 * ($4 - 1) LIMIT 1000";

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

pub async fn router(url: &str) -> Result<Router> {
    let pool = super::postgres::connect(url, false)?;
    let client = pool.get().await?;
    client.batch_execute("CREATE TABLE free_slots (resource text, start bigint, index integer, PRIMARY KEY (resource, start) INCLUDE (index))").await?;
    for visit in full_diary::visits()?.iter().filter(|visit| !visit.is_booked) {
        let sql = "INSERT INTO free_slots SELECT $1, $2::bigint + 300 * step, $3 + step FROM generate_series(0, $4 - 1) AS step";
        client
            .execute(sql, &[&visit.doctor, &visit.start.as_second(), &visit.index, &visit.slots])
            .await?;
    }
    client.batch_execute("VACUUM (FREEZE, ANALYZE) free_slots").await?;
    let answer = async |State(pool), Query(wanted)| {
        list(&pool, wanted)
            .await
            .map(Json)
            .map_err(|error| (StatusCode::INTERNAL_SERVER_ERROR, error.to_string()))
    };
    Ok(Router::new().route("/v1/pools/{pool}/openings", get(answer)).with_state(pool))
}

async fn list(pool: &Pool, Wanted { from, to, minutes, resource }: Wanted) -> Result<List> {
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
    for row in client
        .query(&client.prepare_cached(OPENINGS).await?, &[&resource, &from, &to, &count])
        .await?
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
