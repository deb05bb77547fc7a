"""Books, retries, moves, confirms and cancels, with a client from openapi-python-client."""

import os
from datetime import date, timedelta

from icalendar import Calendar
from slotflip_client import AuthenticatedClient, models
from slotflip_client.api.changes import list_changes
from slotflip_client.api.exports import export_calendar, export_journal
from slotflip_client.api.operations import get_metrics, get_openapi
from slotflip_client.api.pools import create_pool, set_hours
from slotflip_client.api.requests import (
    cancel_request,
    confirm_request,
    create_batch,
    create_request,
    list_openings,
    list_requests,
    reschedule_request,
)

# Long enough to be folded in a calendar, and with characters that must be escaped there.
REFERENCE = "Müller, Zoë; " * 8 + "visit"

client = AuthenticatedClient(os.environ["URL"], token=os.environ["KEY"])


def morning(day):
    return models.WantedWindow(from_=f"{day}T09:00", to=f"{day}T12:00")


def book():
    body = models.NewRequest(window=morning("2036-06-02"), hold_seconds=3600, reference=REFERENCE)
    return create_request.sync_detailed("p", client=client, body=body, idempotency_key="first")


def check_calendar(request):
    calendar = Calendar.from_ical(export_calendar.sync("p", client=client))
    (event,) = calendar.events
    assert not calendar.errors and not event.errors
    assert (event.start, event.end) == (request.slot.start, request.slot.end)
    assert (event["SUMMARY"], event["STATUS"]) == (REFERENCE, "CONFIRMED")
    assert calendar.refresh_interval == timedelta(minutes=15)


def check_new_value(answer, field):
    later = type(answer).from_dict(answer.to_dict() | {field: "unheard_of"})
    assert later.to_dict()[field] == "unheard_of"


hours = [models.Hours(open_="09:00", close="12:00")]
schedule = models.Schedule(date(2036, 6, 2), date(2036, 6, 3), slot_minutes=30, hours=hours)
new_pool = models.NewPool(id="p", schedule=schedule, policy=models.Policy.UP)
pool = create_pool.sync(client=client, body=new_pool)
assert isinstance(pool, models.Pool), pool

held = book().parsed
assert held.status is models.Status.PENDING, held

retry = book()
assert (retry.parsed, retry.headers["Idempotency-Replayed"]) == (held, "true")

next_day = models.NewWindow(window=morning("2036-06-03"))
moved = reschedule_request.sync("p", held.id, client=client, body=next_day)
assert (moved.replaces, moved.slot.start.date()) == (held.id, date(2036, 6, 3))

confirmed = confirm_request.sync("p", moved.id, client=client)
assert confirmed.status is models.Status.ASSIGNED
assert list_requests.sync("p", client=client, status=models.Status.ASSIGNED).items == [confirmed]
check_calendar(confirmed)

assert cancel_request.sync("p", moved.id, client=client).status is models.Status.CANCELLED
problem = confirm_request.sync("p", moved.id, client=client)
assert problem.code is models.Code.REQUEST_CANCELLED

check_new_value(held, "status")
check_new_value(problem, "code")
check_new_value(pool, "policy")
check_new_value(pool, "rule")
check_new_value(list_changes.sync("p", client=client).items[0], "type")

assert len(export_journal.sync("p", client=client).splitlines()) == 5

openings = list_openings.sync("p", client=client, minutes=60, per_day=1).items
visits = [
    models.NewRequest(window=models.WantedWindow(from_=str(at.start), to=str(at.end)), minutes=60)
    for at in openings
]
course = create_batch.sync("p", client=client, body=models.NewBatch(visits, all_or_none=True))
assert [visit.slot.start for visit in course.items] == [at.start for at in openings] != []

hours[0].open_ = "09:30"
changed = set_hours.sync("p", client=client, body=models.NewHours(schedule))
assert (changed.withdrawn_places, changed.still_assigned) == (2, [v.id for v in course.items])

assert get_metrics.sync(client=client).endswith("# EOF\n")
assert get_openapi.sync(client=client).startswith("openapi:")
