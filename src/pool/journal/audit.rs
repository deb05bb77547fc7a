//! Decides a journal's events again, with the code that decided them the first time.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use super::record::{Body, Given, Record, RequestFields};
use super::runs::assemble;
use crate::pool::{
    Block, Change, Definition, Event, Id, Inconsistent, KeyUse, Lineage, Moment, Notice, PlaceId,
    Placement, Pool, Request, RequestState, Seat, Span, limits,
};

pub struct Audit {
    pub pool: Pool,
    /// The id of each request, by `seq` from 1.
    ids: Vec<Option<Id>>,
    lineages: HashMap<u32, Lineage>,
    /// The `seq`s that the latest idempotency key stands for.
    keyed: Range<u32>,
    /// Those that a move has lifted, and that have no place again yet.
    lifted: Vec<u32>,
    /// Time ran backwards and opened slots again, and someone who waits may still fit there.
    has_reopened: bool,
}

impl Audit {
    pub fn new(definition: Arc<Definition>) -> Self {
        Self {
            pool: Pool::new(definition),
            ids: Vec::new(),
            lineages: HashMap::new(),
            keyed: 0..0,
            lifted: Vec::new(),
            has_reopened: false,
        }
    }

    /// Checks the next record, and gives the event that it stands for.
    pub fn next(&mut self, record: Record) -> Result<Event, Inconsistent> {
        let Record { seq, at, body, idempotency } = record;
        let inconsistent = |why: &str| Inconsistent { seq, why: why.into() };
        self.pool.expect_seq(seq)?;
        if let Some(key_use) = idempotency.flatten().map(KeyUse::from) {
            if !(1..=limits::BATCH as u32).contains(&key_use.events) {
                return Err(inconsistent(
                    "has an idempotency key for an impossible number of requests",
                ));
            }
            if std::mem::replace(&mut self.keyed, seq..seq + key_use.events).contains(&seq) {
                return Err(inconsistent("interrupts a batch"));
            }
        }
        let change = self.redecide(body, at).map_err(|why| inconsistent(&why))?;
        let event = Event { seq, at, change, key_use: idempotency.flatten().map(Into::into) };
        self.pool.keep();
        self.pool.check_and_enact(&event)?;

        let request = event.request();
        self.ids.push(request.map(|request| request.id));
        self.lineages.extend(request.and_then(|request| Some((seq, request.lineage?))));
        Ok(event)
    }

    /// Checks that the journal did not end before the `promised` number of events, nor in the
    /// middle of a commit.
    pub fn finish(&mut self, promised: u32) -> Result<(), Inconsistent> {
        let seq = self.pool.seq();
        let is_owed = !self.lifted.is_empty() || self.owes_place();
        let expected = promised.max(self.keyed.end.saturating_sub(1)).max(seq + u32::from(is_owed));
        if seq >= expected {
            return Ok(());
        }
        let why = format!("is missing: the journal ends, but should run to event {expected}");
        Err(Inconsistent { seq: seq + 1, why })
    }

    fn redecide(&mut self, body: Body, at: Moment) -> Result<Change, String> {
        self.check_turn(&body, at)?;
        let pool = Arc::clone(self.pool.definition());
        let slots = &pool.slots;
        Ok(match body {
            Body::Request(fields) => Change::Request(self.request(fields, None, false, at)?),
            Body::Reschedule { replaces, keeps_start, fields } => {
                if fields.given.slot.is_none() {
                    return Err("is a reschedule that gives no place".into());
                }
                let earlier = self.lineages.get(&self.known(replaces)?.seq()).copied();
                Change::Request(self.request(
                    fields,
                    Some(Lineage::after(replaces, earlier)),
                    keeps_start,
                    at,
                )?)
            }
            Body::Cancel { request } => Change::Cancel(self.known(request)?),
            Body::Block { id, window, times, resource } => {
                let resource = slots.find_optional_resource(resource.as_deref());
                let resource = resource.map_err(|_| "blocks a resource that the pool lacks")?;
                let block = Block { id, indexes: window, times, resource };
                self.pool
                    .check_block_limit(block, at)
                    .map_err(|_| "is beyond the limit on blocks")?;
                Change::Block(block)
            }
            Body::Unblock { block } => Change::Unblock(
                self.pool.block_in_force(block).map_err(|_| "lifts no block in force")?,
            ),
            Body::Place { request_seq, given } => match self.placement_for(request_seq, at) {
                Some(Change::Place { request, placement }) if request == request_seq => {
                    self.compare(&given, Some(&placement))?;
                    Change::Place { request, placement }
                }
                _ => return Err("serves a request whose turn has not come".into()),
            },
            Body::Move { request_seq, from, to, later_slots, lifts } => {
                let find = |seat: Seat| seat.find(slots).ok_or("names a place that the pool lacks");
                let rest = later_slots.into_iter().map(find).collect::<Result<_, _>>()?;
                self.lifted.extend(&lifts);
                self.lifted.retain(|&seq| seq != request_seq);
                let to = Placement { first: find(to)?, rest, expires_at: None };
                let change = self.pool.decide_move(request_seq, to, lifts, at)?;
                let stands =
                    self.pool.ledger().request(request_seq).and_then(RequestState::first_place);
                if from != stands.map(|id| Seat::of(id, slots)) {
                    return Err("moves a request from elsewhere".into());
                }
                change
            }
            Body::Confirm { request_seq } => Change::Confirm(request_seq),
            Body::Expire { request_seq } => self.overdue(&Change::Expire(request_seq), at)?,
            Body::Lapse { request_seq } => self.overdue(&Change::Lapse(request_seq), at)?,
            Body::AddSlots { first, resources, slots, withdrawn, restored } => {
                let refused = |refusal| format!("adds slots that are refused: {refusal}");
                let slots =
                    assemble(&resources, &slots, &pool.profile.time_zone).map_err(refused)?;
                let [withdrawn, restored] =
                    [withdrawn, restored].map(|numbers| numbers.into_iter().map(PlaceId).collect());
                let addition = pool.slots.addition_of(first, slots, withdrawn, restored);
                if !addition.is_well_formed(&pool.slots) {
                    return Err("adds or withdraws malformed slots".into());
                }
                let first_open = pool.first_open_slot(at, Notice::Overridden);
                if addition.withdrawn.iter().any(|&id| pool.slots.slot_of(id) < first_open) {
                    return Err("withdraws a place that had already started".into());
                }
                let ends_guarantee = self.pool.ends_guarantee(&addition).map_err(refused)?;
                Change::AddSlots { addition: addition.into(), ends_guarantee }
            }
            Body::ChangeSettings(settings) => Change::Settings(settings),
            Body::Erase { request_seqs } => Change::Erase(request_seqs),
        })
    }

    /// Nothing that a caller asks for may pass a hold that has run out, or a request that waits
    /// and could be served.
    fn check_turn(&mut self, body: &Body, at: Moment) -> Result<(), &'static str> {
        let is_due = matches!(body, Body::Expire { .. } | Body::Lapse { .. });
        // The waiting are served once a command, and these can be in the middle of one.
        let may_continue = at == self.latest_at()
            && (is_due
                || matches!(body, Body::Place { .. } | Body::Move { .. } | Body::Confirm { .. }));
        let is_next_move = matches!(body, Body::Move { .. }) && at == self.latest_at();
        if !self.lifted.is_empty() && !is_next_move {
            Err("comes while a booking that was lifted has no place")
        } else if !is_due && self.pool.next_overdue(at).is_some() {
            Err("comes while a hold or a wait is overdue")
        } else if !may_continue && self.owes_place() {
            Err("comes while a waiting request could be served")
        } else {
            let first_open = |at| self.pool.definition().first_open_slot(at, Notice::Applies);
            self.has_reopened |= first_open(at) < first_open(self.latest_at());
            Ok(())
        }
    }

    /// Versions before 0.3 did not look at slots that had opened again, so nothing is owed for those.
    fn owes_place(&mut self) -> bool {
        if self.has_reopened {
            self.pool.reconsider_waiting();
        }
        let can_serve = self.pool.next_placement(self.latest_at()).is_some();
        self.has_reopened &= can_serve;
        can_serve && !self.has_reopened
    }

    /// They gave such a slot whenever something else made them ask its request, and so in any order.
    fn placement_for(&mut self, seq: u32, at: Moment) -> Option<Change> {
        if self.has_reopened {
            self.pool.placement_of(seq, None, at)
        } else {
            self.pool.next_placement(at)
        }
    }

    fn latest_at(&self) -> Moment {
        self.pool.totals.latest_at.unwrap_or(Moment::MIN)
    }

    fn overdue(&self, change: &Change, at: Moment) -> Result<Change, &'static str> {
        self.pool
            .next_overdue(at)
            .filter(|due| due == change)
            .ok_or("ends what is not the next to be due")
    }

    fn known(&self, id: Id) -> Result<Id, &'static str> {
        let recorded = id.seq().checked_sub(1).and_then(|index| *self.ids.get(index as usize)?);
        recorded.filter(|&known| known == id).ok_or("names a request that was never made")
    }

    fn request(
        &mut self,
        fields: RequestFields,
        lineage: Option<Lineage>,
        keeps_start: bool,
        at: Moment,
    ) -> Result<Request, String> {
        let terms = fields
            .terms(self.pool.definition())
            .map_err(|refusal| format!("is refused: {refusal}"))?;
        let RequestFields { id, span, given, reference, .. } = fields;
        let mut request = Request {
            id,
            span: span.into(),
            terms,
            placement: None,
            reference,
            lineage,
            keeps_start,
        };
        self.pool.check_terms(&request)?;
        if let Some(lineage) = lineage.filter(|_| keeps_start) {
            let resized = self.pool.resized(
                id,
                lineage,
                request.terms.as_ref().and_then(|terms| terms.minutes),
            );
            let resized = resized
                .filter(|resized| (resized.span, &resized.terms) == (request.span, &request.terms));
            request.placement = resized
                .ok_or("does not keep the start and terms of the visit that it replaces")?
                .placement;
            return self.compare(&given, request.placement.as_ref()).map(|()| request);
        }
        match request.terms.as_deref().map(|terms| &*terms.windows) {
            None | Some([]) => self.check_window(request.span, at)?,
            Some(all) if Span::hull(all, &self.pool.definition().slots) == Some(request.span) => {
                all.iter().try_for_each(|&span| self.check_window(span, at))?;
            }
            Some(_) => return Err("has a window that does not span its windows".into()),
        }
        request.placement = self.pool.decide(&request, at);
        self.compare(&given, request.placement.as_ref()).map(|()| request)
    }

    fn compare(&self, journal: &Given, decided: Option<&Placement>) -> Result<(), String> {
        let rule = Given::of(decided, &self.pool.definition().slots);
        if *journal == rule {
            return Ok(());
        }
        if journal.slot == rule.slot {
            return Err(
                "differs: its later slots, or the end of its hold, are not the rule's".into()
            );
        }
        let [journal, rule] = [journal.slot, rule.slot].map(|seat| match seat {
            Some(Seat { index, seat }) => format!("slot {index}, seat {seat}"),
            None => "no place".into(),
        });
        Err(format!("differs: the journal gives {journal}, but the rule gives {rule}"))
    }

    /// The journal does not say whether the notice was set aside, so either is allowed.
    fn check_window(&self, span: Span, at: Moment) -> Result<(), &'static str> {
        let pool = self.pool.definition();
        let window = pool.slots.window_at(span.indexes);
        let first_open =
            [Notice::Overridden, Notice::Applies].map(|notice| pool.first_open_slot(at, notice));
        if span.times.is_some_and(|t| {
            pool.slots.open_in(pool.slots.inside(Some(t.start), Some(t.end))) != Some(window)
        }) {
            return Err("has times that do not come to its window");
        }
        if window.first < first_open[0] {
            return Err("has a window with a slot that had already started");
        }
        let open = pool.slots.open();
        let counted = open.places_in(window);
        let may_be_cut =
            first_open.iter().any(|&slot| slot > 0 && open.places_before(slot) == counted.start)
                || counted == (0..open.places());
        match pool.profile.window_length {
            Some(length)
                if counted.len() > length as usize
                    || counted.len() < length as usize && !may_be_cut =>
            {
                Err("has a window of another length than the pool's window_length")
            }
            _ => Ok(()),
        }
    }
}
