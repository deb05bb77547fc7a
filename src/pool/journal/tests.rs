use std::sync::Arc;

use serde_json::Value;

use super::{Audit, Record, header_parts, read_header};
use crate::pool::{Definition, Event, Pool};
use crate::testing::{mutate, sample_history};

fn export(definition: &Arc<Definition>, promised: u32, events: Vec<Event>) -> Vec<String> {
    let header: String =
        header_parts(Arc::clone(definition), 2, promised).map(Result::unwrap).collect();
    let mut pool = Pool::new(Arc::clone(definition));
    events.iter().try_for_each(|event| pool.apply(event)).unwrap();
    let line = |event| serde_json::to_string(&Record::of(event, &pool.definition().slots)).unwrap();
    std::iter::once(header.trim().into()).chain(events.into_iter().map(line)).collect()
}

/// What would be exported after importing `lines`, if they are accepted.
fn round_trip(lines: &[Vec<u8>]) -> Option<Vec<String>> {
    let (definition, promised) = read_header(&lines[0]).ok()?;
    let definition = Arc::new(definition);
    let mut audit = Audit::new(Arc::clone(&definition));
    let events = lines[1..].iter().map(|line| audit.next(serde_json::from_slice(line).ok()?).ok());
    let events = events.collect::<Option<_>>()?;
    audit.finish(promised).ok()?;
    Some(export(&definition, promised, events))
}

/// Whether `stored` has no value but those that `written` gives. Readers ignore unknown fields,
/// and ids, times and zones have several spellings.
fn says(written: &Value, stored: &Value) -> bool {
    match (written, stored) {
        (Value::Object(written), Value::Object(stored)) => stored
            .iter()
            .all(|(name, value)| says(written.get(name).unwrap_or(&Value::Null), value)),
        (Value::Array(written), Value::Array(stored)) => {
            written.len() == stored.len() && written.iter().zip(stored).all(|(w, s)| says(w, s))
        }
        (Value::String(written), Value::String(stored)) => {
            let time = |text: &str| text.parse::<jiff::Timestamp>().ok();
            written.eq_ignore_ascii_case(stored)
                || time(stored).is_some() && time(written) == time(stored)
        }
        _ => written == stored,
    }
}

#[test]
fn a_mutated_journal_is_refused_or_read_exactly_as_it_is_written() {
    let (definition, events) = sample_history();
    let journal = export(&definition, events.len() as u32, events);
    let original: Vec<_> = journal.iter().map(|line| line.as_bytes().to_vec()).collect();
    assert_eq!(round_trip(&original).as_ref(), Some(&journal));

    let (mut random, mut accepted) = (fastrand::Rng::with_seed(10), 0);
    for _ in 0..4000 {
        let (mut lines, index) = (original.clone(), random.usize(..original.len()));
        mutate(&mut lines[index], &mut random);
        let Some(stored) = round_trip(&lines) else { continue };
        accepted += 1;
        for (written, stored) in lines.iter().zip(stored) {
            let written = String::from_utf8_lossy(written);
            let [w, s] = [&*written, &stored].map(|line| serde_json::from_str(line).unwrap());
            assert!(says(&w, &s), "{written}\nwas read as\n{stored}");
        }
    }
    assert!((100..3000).contains(&accepted), "{accepted}");
}
