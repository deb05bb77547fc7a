//! `replay` reads files as people save them.

use serde_json::{Value, json};

use crate::support::{Run, slotflip};

pub const INDEXED: &[&str] = &["--slots", "2000"];
pub const TIMED: &[&str] = &["--pool", "examples/clinic-week.json"];

pub fn replay(arguments: &[&str], file: impl AsRef<[u8]>) -> Run {
    slotflip(&[&["replay", "-", "--json", "--details"], arguments].concat(), file)
}

/// The first and last slot of a window, which shows as the bottleneck when it is asked for often.
#[track_caller]
pub fn window_in(arguments: &[&str], file: impl AsRef<[u8]>) -> Value {
    let report: Value = serde_json::from_str(&replay(arguments, file).succeeds()).unwrap();
    let range = &report["bottlenecks"][0];
    assert_eq!((&report["requests"], &range["requests"]), (&json!(5), &json!(5)));
    json!([range["first"], range["last"]])
}

pub fn five_times(header: &str, row: &str) -> String {
    format!("{header}\n{}", format!("{row}\n").repeat(5))
}

fn saved_forms(plain: &str) -> Vec<(&'static str, Vec<u8>)> {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{feff}{plain}");
    let (header, rows) = plain.split_once('\n').unwrap();
    let each_line = |change: fn(&str) -> String| {
        plain.lines().map(|line| change(line) + "\n").collect::<String>()
    };
    let noted = each_line(|line| format!("Müller €,{line},\"a, \"\"b\"\"\""))
        .replace(',', ",\u{a0}")
        .replace(",\u{a0}\"a", ",\"a");
    vec![
        ("plain", plain.into()),
        ("UTF-8 with a mark", marked.clone().into()),
        ("UTF-16 LE", utf16(&marked.replace(',', "\t").replace('\n', "\r\n"), u16::to_le_bytes)),
        ("UTF-16 BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16 without a mark", utf16(plain, u16::to_le_bytes)),
        ("Windows-1252, with extra columns", encoding_rs::WINDOWS_1252.encode(&noted).0.into()),
        ("Windows-1251", encoding_rs::WINDOWS_1251.encode(&format!("Заявки\n{plain}")).0.into()),
        ("semicolons", format!("sep=;\n{}", plain.replace(',', ";")).into()),
        ("tabs", plain.replace(',', "\t").into()),
        ("old Mac line ends", plain.replace('\n', "\r").into()),
        (
            "a loud header",
            format!(" {} \n{rows}", header.to_uppercase().replace(',', " , ")).into(),
        ),
        ("a title", format!("Requests, from the first to the last\n,\n\n{plain}").into()),
        ("empty rows", plain.replace('\n', "\n\n,\n  \n").into()),
        ("quotes", each_line(|line| format!("\"{}\"", line.replace(',', "\", \""))).into()),
        ("no last line end", plain.trim_end().into()),
    ]
}

#[test]
fn every_saved_form_gives_the_same_windows() {
    for (arguments, plain) in [
        (INDEXED, five_times("first,last", "12,15")),
        (TIMED, five_times("from,to", "2036-06-03 09:00,2036-06-03 11:00")),
        (TIMED, five_times("around", "2036-06-03T09:30")),
    ] {
        for (form, file) in saved_forms(&plain) {
            println!("{form}");
            assert_eq!(window_in(arguments, file), json!([12, 15]));
        }
    }
}

#[test]
fn usual_spellings_of_a_time_agree() {
    for spelling in [
        "2036-06-03T09:30:00+02:00",
        "2036-06-03 07:30:00 UTC",
        "2036/6/3 9:30",
        "20360603T0930",
        "03.06.2036 09:30",
        "3. 6. 36, 9:30:00",
        "3 June 2036 9:30 a.m.",
        "3.6.2036 9.30 Uhr",
        "3 Jun 2036 9.30 AM",
        "03.06.2036 9.30 +02:00",
        "Tue. 06/03/2036 9:30",
        "Tue Jun  3 09:30:00 2036",
        "Tue Jun 03 2036 09:30:00 GMT+0200 (Central European Summer Time)",
        "03-Jun-36 09:30",
        "Tuesday, June 3rd, 2036 at 9:30AM",
        "Tue, 03 Jun 2036 02:30:00 -0500",
        "Jun 3 2036 1:00 PM GMT+5:30",
        "2036年6月3日 午前9:30",
        "2036. 6. 3. 오후 4:30 +09:00",
    ] {
        assert_eq!(
            window_in(TIMED, five_times("around;x", spelling)),
            json!([12, 15]),
            "{spelling}"
        );
    }
    for unreal in [
        "Mon 3 June 2036 9:30",
        "31.06.2036 09:30",
        "2036-06-03 13:30 pm",
        "2036-06-03 09:30 IST",
        "49829.395",
        "3 Juni 2036 9:30",
        "3１.06.2036 09:30",
        "2036-06-03+09:30",
        "03.06.2036 14:00-16:00",
    ] {
        replay(TIMED, five_times("around", unreal)).fails(1, "line 2: `around` is");
    }
}

#[test]
fn an_ambiguous_date_needs_a_flag_or_a_row_that_settles_it() {
    let file = five_times("around", "06/03/2036 9:30");
    let error = replay(TIMED, &file).fails(1, "line 2: `06/03/2036 9:30` is ambiguous");
    assert!(error.contains("--date-order dmy or --date-order mdy"), "{error}");
    assert_eq!(window_in(&[TIMED, &["--date-order", "mdy"]].concat(), &file), json!([12, 15]));
    replay(&[TIMED, &["--date-order", "dmy"]].concat(), &file).fails(1, "no slot on 2036-03-06");

    let year_first = five_times("around", "36-Jun-03 9:30");
    assert_eq!(window_in(&[TIMED, &["--date-order", "ymd"]].concat(), year_first), json!([12, 15]));

    let settled =
        five_times("from,to", "06/06/2036 11:00,06/13/2036") + "06/05/2036 11:00,06/05/2036\n";
    let run = replay(TIMED, &settled);
    assert!(run.err.contains("reading with --date-order mdy, because of line 2"), "{run:?}");
    run.succeeds();
    replay(TIMED, settled + "06/06/2036 11:00,13/06/2036\n")
        .fails(1, "line 8: `13/06/2036` is not written like line 2");
}

#[test]
fn whole_numbers_may_be_formatted() {
    for row in [
        "1000.0;1003.00",
        "1000,0;1003,0",
        "1,000;1,003",
        "1.000;1.003",
        "1.000000E+03;1.003e3",
        "1 000;1'003",
        "=\"1000\";'1003",
    ] {
        assert_eq!(window_in(INDEXED, five_times("first;last", row)), json!([1000, 1003]), "{row}");
    }
    replay(INDEXED, five_times("first;last", "1.00E+03;1003")).fails(1, "line 2: `first` is");
    for damaged in ["-,000", "+0,123", "1 234,567", ".+5e2"] {
        replay(INDEXED, five_times("first;last", &format!("{damaged};1003")))
            .fails(1, "not a slot's index");
    }
    let file = five_times("first;last", "1.000;1.000");
    replay(INDEXED, &file).fails(1, "--decimal-mark point or --decimal-mark comma");
    assert_eq!(
        window_in(&[INDEXED, &["--decimal-mark", "comma"]].concat(), file),
        json!([1000, 1000])
    );
}

pub fn pool_file(bytes: impl AsRef<[u8]>) -> tempfile::NamedTempFile {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    file
}

#[test]
fn a_day_can_end_at_24_00_even_where_midnight_is_skipped() {
    let hours = json!([{"open": "22:00", "close": "24:00"}]);
    let schedule =
        json!({"from": "2018-11-03", "to": "2018-11-04", "slot_minutes": 60, "hours": hours});
    let pool =
        pool_file(json!({"schedule": schedule, "time_zone": "America/Sao_Paulo"}).to_string());
    let arguments = ["--pool", pool.path().to_str().unwrap()];
    for end in ["2018-11-03T24:00", "3.11.2018 24:00:00", "3 Nov 2018 24:00 -03:00"] {
        let file = five_times("from,to", &format!("2018-11-03 22:00,{end}"));
        assert_eq!(window_in(&arguments, file), json!([0, 1]), "{end}");
    }
}

#[test]
fn a_pool_file_that_is_not_utf8_is_named_as_such() {
    let with_label = |label: &str, encoding: &'static encoding_rs::Encoding| {
        let pool = pool_file(encoding.encode(&json!({"slots": [{"label": label}]}).to_string()).0);
        let arguments = ["replay", "-", "--pool", pool.path().to_str().unwrap()];
        slotflip(&arguments, five_times("first,last", "0,0"))
    };
    // The second byte of 表 is a backslash.
    let error = with_label("予約表A", encoding_rs::SHIFT_JIS).fails(1, "is not UTF-8");
    assert!(!error.contains("escape"), "{error}");
    assert!(with_label("会議室", encoding_rs::SHIFT_JIS).err.contains("is not UTF-8"));

    let western = with_label("Röntgen", encoding_rs::WINDOWS_1252);
    assert!(western.err.contains("read as Windows-1252"), "{western:?}");
    assert!(western.succeeds().contains("Röntgen to Röntgen"));
    assert_eq!(with_label("予約表A", encoding_rs::UTF_8).err, "");
}
