//! `/v1/pools/{pool}/stats` and `/v1/pools/{pool}/bottlenecks`

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use crate::allocator::Page;
use crate::http::extract::{Cursor, Limit, PoolPath, Query, QueryTime};
use crate::http::reply::{self, List, Reply};
use crate::http::state::App;
use crate::matching::{Bottleneck, Rule};
use crate::pool::{Analysis, Figures};

#[derive(Serialize, ToSchema)]
#[schema(examples(json!({
    "seq": 10, "policy": "flip", "places": 10, "requests": 10, "cancelled": 0, "optimum": 10,
    "policies": {"up": 7, "down": 7, "flip": 7.0, "ranking": 8, "balance": 8}, "worst_order": {"up": 7, "down": 7},
    "guarantee": {"basis": "uniform_windows", "ratio": 0.7, "note": "With windows of 4 places, ..."},
    "rule": "up", "free": 3, "assigned": 7, "unmatched": 3, "ratio": 0.7,
    "optimum_is_exact": true, "pending": 0, "waiting": 0, "expired": 0,
    "optimum_at_most": 10, "more_at_most": 3, "minutes": null, "minutes_at_most": null, "policies_are_exact": true
})))]
struct Stats {
    #[serde(flatten)]
    figures: Figures,
    rule: Rule,
    /// Places bookable now: not taken, blocked or past.
    free: u32,
    assigned: u32,
    unmatched: u32,
    /// `assigned / optimum`; null when the optimum is 0. Unless `optimum_is_exact`, the true share
    /// can be as low as `assigned / optimum_at_most`.
    #[schema(required)]
    ratio: Option<f64>,
}

impl Stats {
    fn of(analysis: &Analysis) -> Self {
        let figures = &analysis.figures;
        Self {
            figures: figures.clone(),
            rule: analysis.snapshot.definition.profile.rule,
            free: analysis.snapshot.free,
            assigned: figures.assigned,
            unmatched: figures.unmatched,
            ratio: (figures.optimum > 0)
                .then(|| f64::from(figures.assigned) / f64::from(figures.optimum)),
        }
    }
}

// Unknown parameters pass, as they do on routes that take none.
#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct StatsQuery {
    /// Narrows it to the slots that start at this time or later, and the requests wholly within them.
    #[param(value_type = Option<String>)]
    from: Option<QueryTime>,
    /// Likewise, to the slots that end by this time. A date alone is that day's end.
    #[param(value_type = Option<String>)]
    to: Option<QueryTime>,
}

/// Compare a pool with hindsight
#[utoipa::path(
    get, path = "/v1/pools/{pool}/stats", tag = "statistics", params(PoolPath, StatsQuery),
    responses((status = 200, description = "No older than any answer before this call.", body = Stats)),
)]
pub async fn get_stats(app: App, path: PoolPath, Query(query): Query<StatsQuery>) -> Reply {
    let (from, to) = (query.from.map(|from| from.0), query.to.map(|to| to.0));
    let read = move |analysis: &mut Analysis| {
        if from.is_some() || to.is_some() {
            analysis.run_learn(|_| 0);
        }
        Stats::of(analysis)
    };
    reply::ok(&app.allocator.analyse_between(&path.pool, from, to, read).await?)
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct BottlenecksQuery {
    /// Narrows it to the slots that start at this time or later, and the requests wholly within them.
    #[param(value_type = Option<String>)]
    from: Option<QueryTime>,
    /// Likewise, to the slots that end by this time. A date alone is that day's end.
    #[param(value_type = Option<String>)]
    to: Option<QueryTime>,
    /// Keeps the ranges that reach this slot or lie after it.
    first: Option<u32>,
    #[serde(default)]
    #[param(inline)]
    limit: Limit,
    /// The `next_cursor` of the part before.
    #[param(value_type = Option<String>)]
    cursor: Option<Cursor>,
}

/// List where only more capacity would help
///
/// The smallest disjoint ranges in which the live requests that lie wholly inside outnumber the
/// usable places. While every live request is one plain window and one slot, the excesses add up to
/// `assigned + unmatched - optimum`, which proves the optimum.
#[utoipa::path(
    get, path = "/v1/pools/{pool}/bottlenecks", tag = "statistics", params(PoolPath, BottlenecksQuery),
    responses((status = 200, description = "Ranges, in slot order.", body = List<Bottleneck>)),
)]
pub async fn list_bottlenecks(
    app: App,
    path: PoolPath,
    Query(query): Query<BottlenecksQuery>,
) -> Reply {
    let (from, to) = (query.from.map(|from| from.0), query.to.map(|to| to.0));
    let page = app.allocator.analyse_between(&path.pool, from, to, move |analysis| {
        let pool = Arc::clone(&analysis.snapshot.definition);
        let all = analysis.bottlenecks();
        let first = Cursor::first_slot(query.cursor, query.first, &pool.slots);
        let rest = all[all.partition_point(|range| range.last < first)..].iter();
        let by_index = |range: &Bottleneck| Bottleneck {
            first: pool.slots.index(range.first),
            last: pool.slots.index(range.last),
            ..*range
        };
        Page::of(rest.map(by_index), query.limit.0, |range| range.last)
    });
    reply::list(&page.await?, |range| range).await
}
