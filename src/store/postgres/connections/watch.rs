//! Asks the server, in the background, what no call would find out.

use std::sync::Arc;
use std::time::{Duration, SystemTime};

use futures_util::future::join;
use tokio::time::sleep;
use tokio_postgres::error::SqlState;

use super::pool::{ConnectionPool, Lease};
use super::session::Session;
use crate::store::Error;

const PATIENCE: Duration = Duration::from_secs(3);
const ROUND: Duration = Duration::from_millis(500);
const BETWEEN_LOOKS: Duration = Duration::from_secs(10);
const MOST_CLOCK_DIFFERENCE: Duration = Duration::from_secs(1);

pub async fn run(pool: Arc<ConnectionPool>) {
    join(free_seats(&pool), warn_of_risks(&pool)).await;
}

/// Over a silent network an abandoned session never answers, so another has to ask after it.
async fn free_seats(pool: &Arc<ConnectionPool>) {
    loop {
        // Most answer by themselves within a round.
        let earlier = pool.abandoned();
        sleep(ROUND).await;
        let mut overdue = pool.abandoned();
        overdue.retain(|tag| earlier.contains(tag));
        pool.settle(pool.within(PATIENCE, ask_after(pool, overdue)).await);
    }
}

async fn ask_after(pool: &Arc<ConnectionPool>, tags: Vec<String>) -> Result<Vec<String>, Error> {
    if tags.is_empty() {
        return Ok(tags);
    }
    // The server may have no room for another connection.
    let Some(lease) = pool.lease_idle() else {
        return Ok(those_done(&pool.hosts.connect().await?, tags).await?);
    };
    let done = those_done(&lease, tags).await;
    lease.release_with(done)
}

/// Those whose backend is gone, works for someone else, or only waits for its client. One that
/// waits for a standby is left to wait: ending it would show its commit to readers too soon.
async fn those_done(
    session: &Session,
    mut tags: Vec<String>,
) -> Result<Vec<String>, tokio_postgres::Error> {
    const OURS: &str = "FROM pg_stat_activity JOIN unnest($1) AS tag ON starts_with(query, tag)";
    let ask = async |sql: String, tags: &Vec<String>| match session.transact(&sql, &[tags]).await {
        // Where the role may not ask, recovering matters more than counting.
        Err(error) if error.code() == Some(&SqlState::INSUFFICIENT_PRIVILEGE) => Ok(Vec::new()),
        rows => rows,
    };

    let busy = format!("SELECT tag {OURS} WHERE wait_event_type IS DISTINCT FROM 'Client'");
    for row in ask(busy, &tags).await? {
        let busy: &str = row.try_get(0)?;
        tags.retain(|tag| tag != busy);
    }
    // The network may lose the close too. The delay spares a backend that a pooler is using.
    let idle = "wait_event_type = 'Client' AND state_change < now() - interval '400ms'";
    ask(format!("SELECT pg_terminate_backend(pid) {OURS} WHERE {idle}"), &tags).await?;
    Ok(tags)
}

/// Logs each risk when it first appears.
async fn warn_of_risks(pool: &Arc<ConnectionPool>) {
    let mut known = Vec::new();
    loop {
        sleep(ROUND).await;
        let Some(lease) = pool.lease_idle() else { continue };
        if let Ok(found) = pool.within(PATIENCE, risks(lease)).await {
            for risk in found.iter().filter(|&risk| !known.contains(risk)) {
                tracing::warn!("{risk}");
            }
            known = found;
        }
        sleep(BETWEEN_LOOKS).await;
    }
}

async fn risks(lease: Lease) -> Result<Vec<String>, Error> {
    // No session can set these for itself, and a reload can change them at any time.
    let sql =
        "SELECT now(), array(SELECT name FROM unnest(ARRAY['fsync', 'full_page_writes']) AS name
                                   WHERE current_setting(name) = 'off')";
    let asked = SystemTime::now();
    let rows = lease.transact(sql, &[]).await;
    let plausible = asked - MOST_CLOCK_DIFFERENCE..SystemTime::now() + MOST_CLOCK_DIFFERENCE;

    let mut risks = Vec::new();
    for row in lease.release_with(rows)? {
        for name in row.try_get::<_, Vec<&str>>(1)? {
            risks.push(format!("PostgreSQL has {name} off, so a power cut can lose bookings"));
        }
        let theirs: SystemTime = row.try_get(0)?;
        if !plausible.contains(&theirs) {
            let side = if theirs < asked { "ahead of" } else { "behind" };
            risks.push(format!("this replica's clock is more than a second {side} PostgreSQL's"));
        }
    }
    Ok(risks)
}
