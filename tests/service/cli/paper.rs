use serde_json::{Value, json};

use crate::support::slotflip;

/// Replays an instance with the `--slots` that it tells, and gives up, down and the optimum.
fn replayed(instance: &str) -> Value {
    let printed = slotflip(&format!("instance {instance}").split(' ').collect::<Vec<_>>(), "");
    let slots = printed.err.trim().rsplit_once("--slots ").unwrap().1.to_owned();
    let report =
        slotflip(&["replay", "-", "--json", "--slots", &slots], printed.succeeds()).succeeds();
    let stats: Value = serde_json::from_str(&report).unwrap();
    json!([stats["policies"]["up"], stats["policies"]["down"], stats["optimum"]])
}

#[test]
fn each_construction_replays_to_the_papers_figures() {
    assert_eq!(replayed("tight --d 9"), json!([17, 17, 25]));
    assert_eq!(replayed("up-hard --d 9"), json!([9, 17, 17]));
    assert_eq!(replayed("down-hard --d 9"), json!([17, 9, 17]));
    assert_eq!(replayed("three-quarters --d 4 --k 10"), json!([30, 30, 40]));
    assert_eq!(replayed("three-quarters --d 4 --k 10 --continuation even"), json!([32, 32, 40]));
    assert_eq!(replayed("nested --m 6 --seed 3")[2], 720);
}

#[test]
fn an_impossible_instance_is_bad_usage() {
    slotflip(&["instance", "tight", "--d", "0"], "").fails(2, "--d");
    slotflip(&["instance", "nested", "--m", "11"], "").fails(2, "--m");
    slotflip(&["instance", "three-quarters", "--d", "3"], "").fails(2, "even");
    slotflip(&["instance", "three-quarters", "--k", "4000000000"], "").fails(2, "at most");
}

#[test]
fn every_claim_of_the_paper_is_measured_and_holds() {
    let table = slotflip(&["bounds"], "").succeeds();
    assert_eq!(table.lines().filter(|line| line.ends_with(" ok")).count(), 48, "{table}");
}
