//! `replay --column`

use serde_json::json;

use super::saved_files::{INDEXED, TIMED, five_times, replay, window_in};

fn with_columns<'a>(pool: &[&'a str], columns: &[&'a str]) -> Vec<&'a str> {
    pool.iter().copied().chain(columns.iter().flat_map(|&column| ["--column", column])).collect()
}

#[test]
fn a_column_may_have_any_name() {
    let times = "2036-06-03 09:00,2036-06-03 11:00";
    for (pool, columns, header, row) in [
        (TIMED, &["from=start_time", "to=end_time"][..], "start_time,end_time", times),
        (TIMED, &["to=Until (UTC+2)"], "From,until  (utc+2)", times),
        (TIMED, &["from=frühestens"], "Fru\u{308}hestens,to", times),
        (TIMED, &["around=at"], "first,last,at", "0,3,2036-06-03 09:30"),
        (INDEXED, &["first=last", "last=first"], "first,last", "15,12"),
    ] {
        let window = window_in(&with_columns(pool, columns), five_times(header, row));
        assert_eq!(window, json!([12, 15]), "{header}");
    }
}

#[test]
fn a_date_and_a_clock_are_joined() {
    let span = with_columns(TIMED, &["from=date+from", "to=date + to"]);
    for row in [
        "2036-06-03;9:00 AM;11:00 a.m.",
        "2036-06-03;900;1100",
        "20360603;0900;110000",
        "03.06.2036;9.00;11.00 Uhr",
        "3 Jun 2036;9am;1100.0",
        "2036-06-03 00:00:00;07:00Z;0900 UTC",
    ] {
        assert_eq!(window_in(&span, five_times("date;from;to", row)), json!([12, 15]), "{row}");
    }
    let around = with_columns(TIMED, &["around=date+around"]);
    assert_eq!(window_in(&around, five_times("date,around", "20360603,945")), json!([12, 15]));

    let ambiguous = five_times("date,around", "06/03/2036,0930");
    replay(&around, &ambiguous).fails(1, "--date-order");
    let settled = [&around[..], &["--date-order", "mdy"]].concat();
    assert_eq!(window_in(&settled, ambiguous), json!([12, 15]));
}

#[test]
fn what_cannot_be_joined_is_a_bad_row() {
    let around = with_columns(TIMED, &["around=date+time"]);
    for (row, why) in [
        ("2036-06-03,9", "the clock of `around` is `9`"),
        ("2036-06-03,975", "the clock of `around` is `975`"),
        ("2036-06-03,0.25", "the clock of `around` is `0.25`"),
        ("2036-06-03,", "the clock of `around` is empty"),
        ("2036-06-03 08:00,945", "not a date alone"),
        ("12,945", "not a real date"),
    ] {
        replay(&around, five_times("date,time", row)).fails(1, why);
    }
}

#[test]
fn a_refusal_shows_the_headers_and_the_flag() {
    for (columns, file, headers) in [
        (&[][..], "Visits\nid;Start;End\na;9:00;11:00\n", "`id`, `Start`, `End`"),
        (&["from=begin", "to=end"], "start,end\n", "`start`, `end`"),
        (&[], "date,from,to\n2036-06-03,9:00 AM,11:00 AM\n", "`date`, `from`, `to`"),
        (&[], "date,around\n2036-06-03,945\n", "`date`, `around`"),
    ] {
        let error = replay(&with_columns(TIMED, columns), file).fails(1, headers);
        assert!(error.contains("--column NAME=HEADER"), "{error}");
    }
}

#[test]
fn flags_that_cannot_be_met_say_why() {
    for (columns, code, why) in [
        (&["from"][..], 2, "write NAME=HEADER"),
        (&["start=a"], 2, "NAME is one of first, last"),
        (&["from=a", "from=b"], 2, "`from` twice"),
        (&["from=a", "last=b"], 2, "one kind of window"),
        (&["first=a+b", "last=b"], 1, "`first` is not a time"),
        (&["around=a+c"], 1, "`c` twice"),
    ] {
        replay(&with_columns(TIMED, columns), "a,b,c,c\n").fails(code, why);
    }
    let both = [TIMED, &["--columns", "around", "--column", "from=a"]].concat();
    replay(&both, "a,to\n").fails(2, "one kind of window");
}

#[test]
fn only_the_column_that_is_missing_is_named() {
    replay(&with_columns(TIMED, &["from=time"]), "id,time\n").fails(1, "no header names `to`\n");
}

#[test]
fn a_resource_is_found_in_any_case_and_quoted_if_it_is_unknown() {
    let pool = super::saved_files::pool_file(r#"{"slots": [{"resources": ["Adler", "Dr Öz"]}]}"#);
    let flags = ["--pool", pool.path().to_str().unwrap(), "--column", "resources=who"];
    let said = replay(&flags, "first,last,who\n0,0,ADLER\n0,0,adler\n0,0,dr  öz\n").succeeds();
    assert!(said.contains(r#""optimum": 2"#), "{said}");
    replay(&flags, "first,last,who\n0,0,Adler;Alder\n").fails(1, "no resource `Alder`");
}
