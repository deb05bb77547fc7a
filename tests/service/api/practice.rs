//! A practice's week, with no workaround: nine practitioners, a 5-minute grid and a notice of 48 hours.

use serde_json::{Value, json};

use super::hours::put;
use super::{column, given, on};
use crate::support::{Server, path_of};

on_both_stores!(a_practice_gets_through_its_week);

const BATCH: &str = "/v1/pools/p/requests/batch";
const WEEK: [&str; 5] = ["mon", "tue", "wed", "thu", "fri"];

/// Lunch starts at `lunch`, and P1 works on `days`.
fn hours(from: &str, to: &str, lunch: [&str; 2], days: &[&str], vaccinations: u32) -> Value {
    let others = ["P2", "P3", "P4", "P5", "P6", "P7", "P8", "P9", "Gym"];
    let spans = [("08:00", lunch[0]), (lunch[1], "17:00")].map(|(open, close)| {
        [
            json!({"days": days, "open": open, "close": close, "resources": ["P1"]}),
            json!({"days": WEEK, "open": open, "close": close, "resources": others}),
        ]
    });
    let saturday =
        vec![json!({"days": ["sat"], "open": "09:00", "close": "10:00", "capacity": vaccinations})];
    json!({"schedule": {"from": from, "to": to, "slot_minutes": 5, "hours": ([spans.concat(), saturday].concat())}})
}

fn visit(window: &Value, minutes: u32, who: &str) -> Value {
    json!({"window": window, "minutes": minutes, "resources": [who]})
}

fn a_practice_gets_through_its_week(server: &mut Server) {
    let mut pool = hours("2036-06-02", "2036-07-31", ["12:00", "13:00"], &WEEK, 20);
    (pool["policy"], pool["notice_minutes"], pool["time_zone"]) =
        (json!("learn"), json!(2880), json!("Europe/Berlin"));
    server.create(pool);
    patients_book(server);
    the_desk_copes(server);
    the_hours_change(server);

    let june = server.get("/v1/pools/p/stats?from=2036-06-01&to=2036-06-30").is(200);
    assert_eq!([&june["unmatched"], &june["more_at_most"]], [1, 0]);
    assert!(
        june["policies"]["learn"].as_u64() <= june["optimum"].as_u64()
            && june["policies"]["learn"].is_u64()
    );
    server.restart();
    server.verified_journal();
}

fn patients_book(server: &Server) {
    let openings = |query: &str| {
        server.all(&format!("/v1/pools/p/openings?minutes=45&resource=P1&every=15&{query}"))
    };
    assert_eq!(openings("from=2036-06-01&to=2036-06-30&per_day=1").len(), 21);
    let first = || openings("from=2036-06-10&to=2036-06-10").remove(0);
    let book = |opening: &Value, reference: &str| {
        let mut body = visit(&json!({"from": opening["start"], "to": opening["end"]}), 45, "P1");
        body["reference"] = json!(reference);
        server.post("/v1/pools/p/requests?unique=true", body)
    };
    let seen = first();
    assert_eq!(
        [&book(&seen, "other").is(201)["status"], &book(&seen, "ana").is(201)["reason"]],
        ["assigned", "full"]
    );
    assert_eq!(given(&book(&first(), "ana").is(201)), "10T08:45 P1");
    book(&first(), "ana").is_problem(409, "already_booked");

    let mut course = [3, 5, 10, 12, 17, 19].map(|day| visit(&on(day, "08:00", "08:30"), 30, "P1"));
    let all =
        |requests: &[Value]| server.post(BATCH, json!({"all_or_none": true, "requests": requests}));
    assert_eq!(all(&course).is_problem(409, "no_slot")["pointer"], "/requests/2");
    course[2]["window"] = on(10, "08:00", "12:00");
    all(&course).is(201);
    let both = all(&["P2", "Gym"].map(|who| visit(&on(3, "14:00", "15:00"), 60, who))).is(201);
    assert_eq!([0, 1].map(|index| given(&both["items"][index])), ["03T14:00 P2", "03T14:00 Gym"]);
}

fn the_desk_copes(server: &Server) {
    let apply_first_way = |request: &Value| {
        let way = server.all(&format!("{}/room", path_of(request))).remove(0);
        given(&server.act(request, "room", way).is(200))
    };
    let ill = server
        .request(
            json!({"window": on(4, "09:00", "10:00"), "minutes": 60, "resources": ["P3", "P4"]}),
        )
        .is(201);
    let block = server
        .post("/v1/pools/p/blocks", json!({"window": on(4, "00:00", "24:00"), "resource": "P3"}))
        .is(201);
    assert_eq!(block["still_assigned"], json!([ill["id"]]));
    assert_eq!(apply_first_way(&ill), "04T09:00 P4");

    let flexible = server.request(visit(&on(6, "08:00", "09:30"), 30, "P5")).is(201);
    let taken = flexible["slot"]["start"].as_str().unwrap();
    let (from, to) = if taken.contains("T08:00") { ("08:00", "09:00") } else { ("08:30", "09:30") };
    let hour = server.request(visit(&on(6, from, to), 60, "P5")).is(201);
    assert_eq!(
        (&hour["status"], apply_first_way(&hour)),
        (&json!("unmatched"), format!("06T{from} P5"))
    );

    let longer = server.act(&ill, "reschedule?override=true", json!({"minutes": 75})).is(201);
    assert_eq!((given(&longer).as_str(), &longer["slot"]["count"]), ("04T09:00 P4", &json!(15)));
}

fn the_hours_change(server: &Server) {
    let friday =
        server.request(visit(&json!({"from": "2036-07-04", "to": "2036-07-04"}), 30, "P1")).is(201);
    server
        .post(
            "/v1/pools/p/blocks",
            json!({"window": {"from": "2036-08-04", "to": "2036-08-15"}, "resource": "P2"}),
        )
        .is(201);
    let changed =
        put(server, "", &hours("2036-07-01", "2036-08-31", ["12:30", "13:30"], &WEEK[..4], 15))
            .is(200);
    assert_eq!(changed["still_assigned"], json!([friday["id"]]));

    let openings = |query: &str| server.all(&format!("/v1/pools/p/openings?minutes=30&{query}"));
    assert!(openings("resource=P1&from=2036-07-11&to=2036-07-11").is_empty());
    assert_eq!(
        column(&openings("resource=P9&from=2036-07-11T12:00&to=2036-07-11T14:00"), "/start"),
        json!(["2036-07-11T12:00:00+02:00", "2036-07-11T13:30:00+02:00"])
    );
    assert_eq!(openings("resource=P2&from=2036-08-01&per_day=1").len(), 11);
    assert_eq!(column(&openings("from=2036-06-28T09:30&to=2036-06-28"), "/free"), json!([20]));
    assert_eq!(column(&openings("from=2036-07-05T09:30&to=2036-07-05"), "/free"), json!([15]));
}
