//! What must agree with the model after every step, and at the end.

use std::collections::{BTreeMap, BTreeSet};
use std::mem::{Discriminant, discriminant};
use std::sync::Arc;

use super::calls::call;
use super::model::{Ask, Model, Place, accepts, visit};
use super::{POOL, World, minutes, time};
use crate::allocator::Filter;
use crate::keys::Scope;
use crate::matching::Rule;
use crate::pool::journal::{Audit, Record, header_parts, read_header};
use crate::pool::{Change, Id, OpeningsQuery, Status};
use crate::testing::maximum_matching;

impl Model {
    fn is_usable(&self, place: &Place) -> bool {
        self.is_free(place, None) || self.occupant(place).is_some()
    }

    /// The best schedule with longer visits where they stand, then what each rule would have served.
    fn hindsight(&self) -> (u32, [u32; 4]) {
        let live = || self.requests.iter().filter(|r| r.status.is_live());
        let (long, single): (Vec<_>, Vec<_>) = live().partition(|r| self.is_long(&r.ask));
        let standing = long.iter().filter(|request| !request.places.is_empty()).count() as u32;
        let usable: Vec<_> =
            self.places.iter().copied().filter(|place| self.is_usable(place)).collect();
        let left = || {
            (0..).zip(&usable).filter(|(_, place)| !long.iter().any(|r| r.places.contains(place)))
        };
        let choices = single
            .iter()
            .map(|r| left().filter(|(_, p)| accepts(&r.ask, p)).map(|(id, _)| id).collect());
        let serve = |rule| {
            let mut free = usable.clone();
            let served = live().filter(|request| {
                let given = self.choose(rule, &request.ask, &|place| free.contains(place));
                free.retain(|place| !given.contains(place));
                !given.is_empty()
            });
            served.count() as u32
        };
        (
            standing + maximum_matching(&choices.collect::<Vec<_>>()),
            [Rule::Up, Rule::Down, Rule::Ranking, Rule::Balance].map(serve),
        )
    }
}

impl World {
    /// Also learns the ids of what was made, since a call that failed may have been stored.
    pub async fn compare_requests(&mut self) {
        let blocks = self.allocator.blocks(POOL, (None, None), 0, 1000).await.unwrap().1.items;
        assert!(
            blocks.iter().map(|report| report.block.id.seq()).eq(self
                .model
                .blocks
                .iter()
                .map(|block| block.seq))
        );
        self.blocks.extend(blocks.iter().map(|report| report.block.id));
        let (pool, page) =
            self.allocator.requests(POOL, Filter::default(), None, 1000).await.unwrap();
        assert_eq!((page.items.len(), pool.seq()), (self.model.requests.len(), self.model.seq));
        self.requests = page.items.iter().map(|request| request.made.id).collect();
        for (real, expected) in page.items.iter().zip(&self.model.requests) {
            let ids = real.state.first_place().into_iter().chain(real.state.later_places());
            let places: Vec<_> = ids.map(|id| super::place(&pool.definition.slots, id)).collect();
            assert_eq!(real.made.reference.as_deref(), expected.ask.reference);
            let successor =
                self.model.requests.iter().find(|next| next.replaces == Some(expected.seq));
            assert_eq!(
                (
                    real.made.id.seq(),
                    real.state.status,
                    &places,
                    real.state.expires_at().map(minutes),
                    real.replaced_by.map(Id::seq)
                ),
                (
                    expected.seq,
                    expected.status,
                    &expected.places,
                    expected.expires,
                    successor.map(|next| next.seq)
                ),
                "{expected:?}"
            );
        }
        assert_eq!(
            self.allocator.pools(&Scope::default(), "", 1).await.unwrap().items,
            std::slice::from_ref(&pool.definition.profile)
        );
        let deadline =
            self.allocator.inspect(POOL, crate::pool::Pool::next_deadline).await.unwrap();
        for (micros, overdue) in [(-1, 0), (0, 1)] {
            let Some(at) = deadline.map(|deadline| deadline.plus_micros(micros)) else { break };
            assert_eq!(self.allocator.store.overdue(at, 9).await.unwrap().len(), overdue);
        }
    }

    pub async fn compare_openings(&self, ask: &Ask, instead_of: Option<Id>, overrides: bool) {
        let (model, (from, to)) = (&self.model, ask.windows[0]);
        let query = OpeningsQuery {
            from: time(from).parse().ok(),
            to: time(to).parse().ok(),
            minutes: ask.minutes.map(|minutes| minutes.unsigned_abs() as u32),
            resources: ask.rooms.iter().map(|&room| room.into()).collect(),
            every: None,
            per_day: None,
            instead_of: None,
            notice: call(overrides).notice,
            after: None,
            limit: 1000,
        };
        let listed = self.allocator.openings(POOL, query, instead_of).await.unwrap().1.items;
        let is_free = |place: &Place| {
            place.start > model.cutoff(overrides) && model.is_free(place, instead_of.map(Id::seq))
        };
        let (ask, mut expected) =
            (Ask { windows: vec![(from, to)], ..ask.clone() }, BTreeMap::new());
        for start in model.places.iter().map(Place::times).collect::<BTreeSet<_>>() {
            let mut free: Vec<_> = model.places.iter().copied().filter(is_free).collect();
            while let Some(given) = free
                .iter()
                .filter(|first| first.times() == start)
                .find_map(|first| visit(&ask, first, &free))
            {
                free.retain(|place| !given.contains(place));
                *expected.entry((start.0, given[given.len() - 1].end)).or_insert(0) += 1;
            }
        }
        assert_eq!(
            listed
                .iter()
                .map(|it| ((minutes(it.period.start), minutes(it.period.end)), it.free))
                .collect::<Vec<_>>(),
            Vec::from_iter(expected)
        );
    }

    pub async fn compare_statistics(&self) {
        let read = self.allocator.analyse(POOL, |analysis| {
            (analysis.figures.clone(), analysis.snapshot.clone(), analysis.bottlenecks().to_vec())
        });
        let ((figures, snapshot, bottlenecks), model) = (read.await.unwrap(), &self.model);
        let count =
            |of: &[Status]| model.requests.iter().filter(|r| of.contains(&r.status)).count() as u32;
        assert_eq!(
            [
                figures.assigned,
                figures.unmatched,
                figures.cancelled,
                figures.pending,
                figures.waiting,
                figures.expired
            ],
            [
                &[Status::Assigned, Status::Pending][..],
                &[Status::Unmatched, Status::Waiting],
                &[Status::Cancelled, Status::Expired],
                &[Status::Pending],
                &[Status::Waiting],
                &[Status::Expired],
            ]
            .map(count)
        );
        let free =
            model.places.iter().filter(|p| p.start > model.cutoff(false) && model.is_free(p, None));
        assert_eq!((figures.seq, snapshot.free), (model.seq, free.count() as u32));
        let policies = figures.policies;
        let (around, served) = model.hindsight();
        assert_eq!([policies.up, policies.down, policies.ranking, policies.balance], served);
        assert!(served.iter().chain([&around]).all(|&known| known <= figures.optimum));
        assert!(
            figures.optimum <= figures.optimum_at_most
                && around <= figures.assigned + figures.more_at_most
        );
        let taken = model.requests.iter().filter(|r| r.status.has_place()).flat_map(|r| &r.places);
        assert_eq!(figures.minutes, Some(taken.map(|place| place.end.abs_diff(place.start)).sum()));
        assert!(figures.minutes <= figures.minutes_at_most);

        let live: Vec<_> =
            model.requests.iter().filter(|request| request.status.is_live()).collect();
        let has_long = live.iter().any(|request| model.is_long(&request.ask));
        assert!(has_long || figures.optimum_is_exact && figures.optimum == around);
        match figures.guarantee.ratio {
            None => assert!(model.proves_nothing || has_long || live.is_empty()),
            Some(ratio) => {
                assert!(
                    !model.proves_nothing && !has_long && (ratio <= 0.5 || !model.proves_only_half)
                );
                assert!(2 * figures.assigned >= figures.optimum);
            }
        }

        let times = |slot| {
            snapshot
                .definition
                .slots
                .period(slot)
                .map(|it| (minutes(it.start), minutes(it.end)))
                .unwrap()
        };
        for range in &bottlenecks {
            let is_inside =
                |place: &Place| (times(range.first)..=times(range.last)).contains(&place.times());
            let confined = live
                .iter()
                .filter(|r| model.live_places().all(|p| !accepts(&r.ask, p) || is_inside(p)));
            assert!(confined.count() as u32 >= range.requests && range.requests > range.places);
            assert_eq!(
                model.places.iter().filter(|p| is_inside(p) && model.is_usable(p)).count() as u32,
                range.places
            );
        }
        if live
            .iter()
            .all(|r| r.ask.windows.len() == 1 && r.ask.rooms.is_empty() && !model.is_long(&r.ask))
        {
            let excess: u32 = bottlenecks.iter().map(|range| range.requests - range.places).sum();
            let placeable = live.iter().filter(|r| model.live_places().any(|p| accepts(&r.ask, p)));
            assert_eq!(excess, placeable.count() as u32 - figures.optimum);
        }
    }

    /// The exported journal passes an audit, and gives back exactly what was stored.
    /// Returns the kinds of its events.
    pub async fn audit(&self) -> Vec<Discriminant<Change>> {
        let mut kinds = Vec::new();
        let export = self.allocator.export(POOL).await.unwrap();
        let created = self.allocator.as_created(&export.pool).await.unwrap();
        let header: String =
            header_parts(Arc::clone(&created), export.format_version, export.pool.seq())
                .map(Result::unwrap)
                .collect();
        let (definition, promised) = read_header(header.as_bytes()).unwrap();
        assert_eq!(definition, *created);
        let mut audit = Audit::new(Arc::new(definition));
        for event in
            self.allocator.fetch(&export.pool, (1..=export.pool.seq()).collect()).await.unwrap()
        {
            kinds.push(discriminant(&event.change));
            let line =
                serde_json::to_string(&Record::of(event.clone(), &export.pool.definition.slots))
                    .unwrap();
            assert_eq!(audit.next(serde_json::from_str(&line).unwrap()), Ok(event));
        }
        assert_eq!(audit.finish(promised), Ok(()));
        assert_eq!(audit.pool.definition(), &export.pool.definition);
        kinds
    }
}
