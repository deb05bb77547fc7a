//! The model's slots: how they are added, withdrawn and retired.

use super::model::{Model, Place, Room, Times, accepts};
use crate::pool::Reason;

impl Place {
    pub const fn times(&self) -> Times {
        (self.start, self.end)
    }

    fn is_alike(&self, other: &Self) -> bool {
        (self.times(), self.room) == (other.times(), other.room)
    }
}

impl Model {
    /// Each slot is its times and the room of each place. The rooms of which `withdraws` is true
    /// lose all else. Returns how many places were added and withdrawn; a refusal changes nothing.
    pub fn set_slots(
        &mut self,
        wanted: &[(Times, Vec<Room>)],
        withdraws: Option<&dyn Fn(Room) -> bool>,
    ) -> Result<(u32, u32), Reason> {
        let mut next = self.clone();
        let under_way = self.live_places().filter(|p| {
            withdraws.is_some()
                && p.start <= self.now
                && !wanted.iter().any(|slot| slot.0 == p.times())
        });
        let started = under_way.map(|place| place.end - 1).fold(self.now, i64::max);
        let count = |place: &Place| {
            wanted
                .iter()
                .filter(|slot| slot.0 == place.times())
                .flat_map(|slot| &slot.1)
                .filter(|&&room| room == place.room)
                .count()
        };
        let mut gained = Vec::new();
        for &((start, end), ref rooms) in wanted.iter().filter(|((start, _), _)| *start > started) {
            for &room in rooms {
                let seat =
                    next.places.iter().filter(|place| place.times() == (start, end)).count() as u32;
                let new = Place { start, end, seat, room };
                if next.places.iter().filter(|place| place.is_alike(&new)).count() < count(&new) {
                    next.places.push(new);
                    gained.push(new);
                }
            }
        }
        let mut lost = 0;
        for place in self.places.iter().filter(|place| place.start > self.now) {
            let mut alike: Vec<_> =
                self.places.iter().filter(|other| other.is_alike(place)).collect();
            alike.sort_by_key(|other| {
                (self.withdrawn.contains(other), self.occupant(other).is_none())
            });
            let is_wanted = alike.iter().take(count(place)).any(|other| *other == place);
            if self.withdrawn.contains(place) && is_wanted && place.start > started {
                next.withdrawn.retain(|other| other != place);
                gained.push(*place);
            } else if !self.withdrawn.contains(place)
                && !is_wanted
                && withdraws.is_some_and(|concerns| concerns(place.room))
            {
                next.withdrawn.push(*place);
                lost += 1;
            }
        }

        let is_gone =
            |place: &Place| next.withdrawn.contains(place) && self.occupant(place).is_none();
        let earliest = gained.iter().map(|place| place.start).min().unwrap_or(i64::MAX);
        let all_gone =
            |times| next.places.iter().filter(|place| place.times() == times).all(is_gone);
        let retired = next.places.iter().map(Place::times).filter(|&times| {
            all_gone(times) && (times.1 > earliest || self.retired.contains(&times))
        });
        let retired: Vec<_> = retired.collect();
        let clashes = |old: &&Place| {
            let mut others = gained.iter().filter(|new| {
                new.times() != old.times() && new.start < old.end && old.start < new.end
            });
            !is_gone(old)
                && others.any(|new| {
                    (new.start - old.start) * (new.end - old.end) <= 0
                        || new.room.is_some() && new.room == old.room
                })
        };
        if let Some(is_booked) =
            next.places.iter().filter(clashes).map(|old| next.withdrawn.contains(old)).max()
        {
            return Err(if is_booked { Reason::PlacesInUse } else { Reason::SlotsClash });
        }
        next.retired = retired;
        next.proves_nothing |=
            lost > 0 || self.requests.iter().any(|r| gained.iter().any(|p| accepts(&r.ask, p)));
        next.record(lost > 0 || !gained.is_empty());
        *self = next;
        Ok((gained.len() as u32, lost))
    }

    /// Those of the slots that are not retired.
    pub fn live_places(&self) -> impl Iterator<Item = &Place> {
        self.places.iter().filter(|place| !self.retired.contains(&place.times()))
    }

    /// How many more places like this one can be given, once `except` has given its own up.
    pub fn spare(&self, place: &Place, except: Option<u32>) -> usize {
        let alike = || self.places.iter().filter(|other| other.is_alike(place));
        let taken = alike().filter(|other| {
            self.occupant(other).is_some_and(|occupant| Some(occupant.seq) != except)
        });
        alike()
            .filter(|other| !self.withdrawn.contains(other))
            .count()
            .saturating_sub(taken.count())
    }

    pub fn is_free(&self, place: &Place, except: Option<u32>) -> bool {
        let lower = self.places.iter().filter(|other| {
            other.is_alike(place) && other.seat < place.seat && self.is_empty(other, except)
        });
        self.is_empty(place, except)
            && (self.withdrawn.is_empty() || lower.count() < self.spare(place, except))
    }

    pub fn is_empty(&self, place: &Place, except: Option<u32>) -> bool {
        !self.is_blocked(place)
            && self.occupant(place).is_none_or(|occupant| Some(occupant.seq) == except)
    }

    /// Whether a booking stands on a withdrawn place that has no name.
    pub fn has_shortage(&self) -> bool {
        self.withdrawn.iter().any(|place| place.room.is_none() && self.occupant(place).is_some())
    }
}
