//! Making, moving, confirming, cancelling and erasing requests.

use super::Decision;
use crate::pool::choice::Accepted;
use crate::pool::{
    At, Change, Id, Lineage, Moment, Notice, Placement, Pool, Reason, Refusal, Request,
    RequestState, Status, WantedRequest, WantedWindows, invalid, limits,
};

impl Decision<'_> {
    pub(super) fn book(&mut self, wanted: &WantedRequest) -> Result<(), Refusal> {
        let mut request = self.undecided(wanted, None)?;
        request.reference.clone_from(&wanted.reference);
        request.placement = self.pool.decide(&request, self.now);
        if request.status() == Status::Waiting {
            let waiting = self.pool.waiting.len() as u64 + 1;
            limits::at_most(waiting, limits::WAITING, "waiting requests").at("wait")?;
        }
        self.record(Change::Request(request))
    }

    pub(super) fn book_once(
        &mut self,
        wanted: &WantedRequest,
        strangers: &[u32],
    ) -> Result<(), Refusal> {
        let reference = wanted
            .reference
            .as_deref()
            .ok_or_else(|| invalid("`unique` needs one").at("reference"))?;
        if self.pool.may_have_booked(reference, self.now).any(|seq| !strangers.contains(&seq)) {
            let detail =
                "a request with this reference is waiting, or has a place that has not ended";
            return Err(Reason::AlreadyBooked.because(detail).at("reference"));
        }
        self.book(wanted)
    }

    pub(super) fn book_or_refuse(&mut self, wanted: &WantedRequest) -> Result<(), Refusal> {
        self.book(wanted)?;
        let is_served =
            self.pool.ledger.request(self.pool.seq()).is_some_and(|made| made.status.has_place());
        is_served.then_some(()).ok_or_else(|| {
            Reason::NoSlot.because("nothing is free for this entry, so none was booked")
        })
    }

    pub(super) fn book_each(
        &mut self,
        requests: &[WantedRequest],
        book: fn(&mut Self, &WantedRequest) -> Result<(), Refusal>,
    ) -> Result<(), Refusal> {
        (0..)
            .zip(requests)
            .try_for_each(|(index, request): (u32, _)| book(self, request).at(index).at("requests"))
    }

    pub(super) fn reschedule(
        &mut self,
        old: &Request,
        wanted: &WantedRequest,
    ) -> Result<(), Refusal> {
        let state = self.pool.live_request(old.id)?;
        self.check_notice(state)?;
        // A hold that was confirmed is over; one that has not been goes with the request.
        let hold_seconds =
            state.terms().and_then(|t| t.hold_seconds).filter(|_| state.status != Status::Assigned);
        let lineage = Lineage::after(old.id, old.lineage);
        // It may have been erased since `old` was read.
        let reference = old.reference.clone().filter(|_| state.has_reference());
        if wanted.windows == WantedWindows::AsTheyAre {
            let terms = wanted.terms(Box::default(), &self.pool.definition, None)?;
            let first_open = self.pool.definition.first_open_slot(self.now, Notice::Overridden);
            let has_begun =
                state.taken_places().any(|id| self.pool.definition.slots.slot_of(id) < first_open);
            if has_begun && self.notice == Notice::Applies {
                return Err(Reason::TooLate.because(
                    "this visit has begun; staff can still change it with override=true",
                ));
            }
            let request = self.pool.resized(
                Id::mint(self.pool.seq() + 1),
                lineage,
                terms.and_then(|terms| terms.minutes),
            );
            let no_slot = || {
                Reason::NoSlot.because(
                    "the visit has no place, or the time after it is not free; it stays as it was",
                )
            };
            return self
                .record(Change::Request(Request { reference, ..request.ok_or_else(no_slot)? }));
        }
        let request =
            self.undecided(&WantedRequest { hold_seconds, ..wanted.clone() }, Some(state))?;
        let mut request = Request { reference, lineage: Some(lineage), ..request };
        request.placement = self.pool.decide(&request, self.now);
        if request.placement.is_none() {
            return Err(Reason::NoSlot
                .because("nothing is free in that window; the request stays as it was"));
        }
        self.record(Change::Request(request))
    }

    pub(super) fn cancel(&mut self, id: Id) -> Result<(), Refusal> {
        let Ok(request) = self.pool.live_request(id) else { return Ok(()) };
        self.check_notice(request)?;
        self.record(Change::Cancel(id))
    }

    pub(super) fn confirm(&mut self, id: Id) -> Result<(), Refusal> {
        let request = self.pool.live_request(id)?;
        match request.status {
            Status::Pending if self.pool.is_on_blocked_place(request) => Err(Reason::PlaceBlocked
                .because("this hold's place has been blocked or withdrawn; reschedule it, or make room for it")),
            Status::Pending => self.record(Change::Confirm(id.seq())),
            Status::Assigned => Ok(()),
            _ => Err(Reason::NoSlot.because("this request has no place to confirm")),
        }
    }

    pub(super) fn erase(&mut self, found: &[u32]) -> Result<(), Refusal> {
        let seqs = self.pool.still_to_erase(found);
        seqs.chunks(limits::ERASED).try_for_each(|part| self.record(Change::Erase(part.into())))
    }

    fn undecided(
        &self,
        wanted: &WantedRequest,
        old: Option<&RequestState>,
    ) -> Result<Request, Refusal> {
        let pool = &self.pool.definition;
        let (span, windows) = wanted.windows.resolve(pool, self.now, self.notice)?;
        let terms = wanted.terms(windows, pool, old.and_then(RequestState::terms))?;
        Ok(Request {
            id: Id::mint(self.pool.seq() + 1),
            span,
            terms,
            placement: None,
            reference: None,
            lineage: None,
            keeps_start: false,
        })
    }

    fn check_notice(&self, request: &RequestState) -> Result<(), Refusal> {
        let pool = &self.pool.definition;
        let minutes = pool.profile.notice_minutes.filter(|_| self.notice == Notice::Applies);
        // A hold is no promise yet: its owner could as well let it run out.
        match minutes.zip(request.first_place().filter(|_| request.status != Status::Pending)) {
            Some((minutes, place))
                if pool.slots.slot_of(place) < pool.first_open_slot(self.now, self.notice) =>
            {
                Err(Reason::TooLate
                    .because(format!("this pool needs {minutes} minutes' notice of a change")))
            }
            _ => Ok(()),
        }
    }
}

impl Pool {
    pub(in crate::pool) fn live_request(&self, id: Id) -> Result<&RequestState, Refusal> {
        let request = self.ledger.request(id.seq());
        let request =
            request.ok_or_else(|| Reason::NotFound.because("the pool has no such request"))?;
        match request.status {
            Status::Cancelled => Err(Reason::RequestCancelled
                .because("this request was already cancelled or rescheduled")),
            Status::Expired => {
                Err(Reason::RequestExpired.because("this request's hold has run out"))
            }
            _ => Ok(request),
        }
    }

    pub(super) fn is_on_blocked_place(&self, request: &RequestState) -> bool {
        request
            .taken_places()
            .any(|id| self.places.is_out_of_use(self.definition.slots.place_at(id)))
    }

    /// What a new request gets, as if any that it replaces had given its own places up.
    pub(in crate::pool) fn decide(&mut self, request: &Request, now: Moment) -> Option<Placement> {
        let terms = request.terms.as_deref();
        let accepted = Accepted::new(request.span, terms, &self.definition.slots);
        let hold_until = terms.and_then(|terms| terms.hold_until(now));
        let Some(replaced) = request.lineage.map(|lineage| lineage.replaces.seq()) else {
            return self.place(&accepted, hold_until, now);
        };
        let hold_until = self.ledger.request(replaced)?.expires_at().or(hold_until);
        let start = self.savepoint();
        self.set_status(replaced, Status::Cancelled);
        let placement = self.place(&accepted, hold_until, now);
        self.roll_back_to(start);
        placement
    }

    /// What the pool's rule gives. A hold ends no later than its slot starts.
    pub(super) fn place(
        &mut self,
        accepted: &Accepted<'_>,
        hold_until: Option<Moment>,
        now: Moment,
    ) -> Option<Placement> {
        let slots = &self.definition.slots;
        let chooser = self.places.chooser(&self.definition);
        if let Some(learner) = &mut chooser.learner {
            learner.advance(
                slots,
                &self.ledger,
                self.ledger.seq(),
                self.definition.first_open_slot(now, Notice::Applies),
            );
        }
        let picked = chooser.pick(slots, accepted)?;
        let mut ids = picked.iter().map(|&place| slots.place_id(place));
        let first = ids.next()?;
        let expires_at = hold_until.map(|until| {
            // A slot that has started is given only where the past is allowed, and sets no limit.
            let start = slots.period(slots.slot_of(first)).map(|period| period.start);
            start.filter(|&start| start > now).map_or(until, |start| start.min(until))
        });
        Some(Placement { first, rest: ids.collect(), expires_at })
    }
}
