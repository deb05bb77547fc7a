//! Asks the server, in the background, what no call would find out.

use std::sync::Arc;
use std::time::{Duration, SystemTime};

use futures_util::future::join;
use tokio::time::sleep;
use tokio_postgres::Client;
use tokio_postgres::error::SqlState;
use tokio_postgres::types::{ToSql, Type};

use super::pool::Pool;
use super::session::Backend;
use crate::store::Error;

const PATIENCE: Duration = Duration::from_secs(3);
const ROUND: Duration = Duration::from_millis(500);
const BETWEEN_SETTINGS: Duration = Duration::from_secs(10);

pub async fn run(pool: Arc<Pool>) {
    join(free_seats(&pool), warn_of_settings(&pool)).await;
}

/// Over a silent network an abandoned session never answers, so another has to ask after it.
async fn free_seats(pool: &Arc<Pool>) {
    loop {
        // Most answer by themselves within a round.
        let earlier = pool.abandoned();
        sleep(ROUND).await;
        let mut overdue = pool.abandoned();
        overdue.retain(|backend| earlier.contains(backend));
        pool.settle(pool.within(PATIENCE, ask_after(pool, overdue)).await);
    }
}

async fn ask_after(pool: &Arc<Pool>, backends: Vec<Backend>) -> Result<Vec<Backend>, Error> {
    if backends.is_empty() {
        return Ok(backends);
    }
    // The server may have no room for another connection.
    let Some(lease) = pool.lease_idle() else {
        return those_done(&pool.hosts.connect().await?.client, backends).await;
    };
    let done = those_done(&lease, backends).await?;
    lease.release().map(|()| done)
}

/// Those that are gone, or only wait for their client. One that waits for a standby is left to
/// wait: ending it would show its commit to readers before the standby has it.
async fn those_done(client: &Client, mut backends: Vec<Backend>) -> Result<Vec<Backend>, Error> {
    const OURS: &str = "
        FROM pg_stat_activity JOIN unnest($1, $2, $3) AS ours (pid, alive_at, server_start) USING (pid)
        WHERE backend_start <= alive_at AND server_start = pg_postmaster_start_time()";
    let pids: Vec<i32> = backends.iter().map(|backend| backend.pid).collect();
    let alive: Vec<SystemTime> = backends.iter().map(|backend| backend.alive_at).collect();
    let starts: Vec<SystemTime> = backends.iter().map(|backend| backend.server_start).collect();
    let columns: [(&(dyn ToSql + Sync), Type); 3] = [
        (&pids, Type::INT4_ARRAY),
        (&alive, Type::TIMESTAMPTZ_ARRAY),
        (&starts, Type::TIMESTAMPTZ_ARRAY),
    ];
    let ask = async |sql: String| match client.query_typed(&sql, &columns).await {
        // Where the role may not ask, recovering matters more than counting.
        Err(error) if error.code() == Some(&SqlState::INSUFFICIENT_PRIVILEGE) => Ok(Vec::new()),
        rows => rows,
    };

    let busy = ask(format!("SELECT pid {OURS} AND wait_event_type IS DISTINCT FROM 'Client'"));
    for row in busy.await? {
        let pid: i32 = row.try_get(0)?;
        backends.retain(|backend| backend.pid != pid);
    }
    // The network may lose the close too. The delay spares a backend that a pooler has passed on.
    ask(format!(
        "SELECT pg_terminate_backend(pid) {OURS}
         AND wait_event_type = 'Client' AND state_change < now() - interval '400ms'"
    ))
    .await?;
    Ok(backends)
}

/// No session can set these for itself, and a reload can change them at any time.
async fn warn_of_settings(pool: &Arc<Pool>) {
    let mut known = Vec::new();
    loop {
        sleep(ROUND).await;
        let Some(lease) = pool.lease_idle() else { continue };
        let ask = async {
            let sql = "SELECT name FROM unnest(ARRAY['fsync', 'full_page_writes']) AS name
                       WHERE current_setting(name) = 'off'";
            let rows = lease.query_typed(sql, &[]).await?;
            lease.release()?;
            rows.iter().map(|row| Ok(row.try_get(0)?)).collect::<Result<Vec<String>, _>>()
        };
        if let Ok(off) = pool.within(PATIENCE, ask).await {
            for name in off.iter().filter(|&name| !known.contains(name)) {
                tracing::warn!("PostgreSQL has {name} off, so a power cut can lose bookings");
            }
            known = off;
        }
        sleep(BETWEEN_SETTINGS).await;
    }
}
