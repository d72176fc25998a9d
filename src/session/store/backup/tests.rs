//! Two computers that have each worked on one patient.

use jiff::{SignedDuration, Timestamp};
use latido_programmer::{Origin, Visit, filing::Chart};
use latido_simulator::{Card as PairingCard, Heart, VirtualFlash, VirtualMonitor, at_once, demo};
use latido_vault::DataKey;
use serde_json::{Value, json};
use wasm_bindgen_test::wasm_bindgen_test;

use super::restore::Restored;
use crate::{platform::database::Database, session::store::Store};

const PASSWORD: &str = "correct horse battery";
const KEY: &str = "chart-of-ana";

fn chart(key: &str) -> Chart {
    Chart { key: key.into(), patient: None, origin: Origin::Virtual, monitors: Vec::new() }
}

fn day(number: i64) -> Timestamp {
    Timestamp::UNIX_EPOCH + SignedDuration::from_hours(24 * number)
}

async fn computer() -> Store {
    let store = Store::new(Database::in_memory(), DataKey::generate().unwrap());
    put(&store, &format!("chart/{KEY}"), json!(chart(KEY))).await;
    store
}

async fn put(store: &Store, name: &str, value: Value) {
    store.write(vec![store.seal_json(name.into(), &value).unwrap()]).await.unwrap();
}

async fn got(store: &Store, name: &str) -> Option<Value> {
    store.get_json(name).await.unwrap()
}

async fn names(store: &Store, prefix: &str) -> Vec<String> {
    store.database.names(prefix).await.unwrap()
}

async fn restore(from: &Store, onto: &Store) -> Restored {
    let backup = from.back_up(PASSWORD, |_| {}).await.ok().unwrap();
    onto.restore(backup.file, PASSWORD, |_| {}).await.ok().unwrap()
}

fn part(id: &str, part: &str) -> String {
    format!("patient/{KEY}/study/{id}/{part}")
}

async fn save_study(store: &Store, id: &str, on_day: i64, edits: &[&str], take: Value) {
    let place = json!({ "chart_key": KEY, "id": id, "pieces": 1 });
    let card = json!({ "place": place, "title": "Night", "saved_at": day(on_day), "take": take });
    put(store, &format!("study/{id}"), card).await;
    for name in ["head", "analysis", "samples/0"] {
        put(store, &part(id, name), json!(name)).await;
    }
    put(store, &part(id, "review"), json!({ "edits": { "done": edits } })).await;
}

async fn save_take(store: &Store, frames: u64) {
    let card = json!({ "place": { "chart_key": KEY, "id": "t" }, "head": { "frames": frames } });
    put(store, "take/t", card).await;
    put(store, &format!("patient/{KEY}/take/t/0"), json!(frames)).await;
}

/// Saves a first visit, and gives the name of its report.
async fn visit(store: &Store, key: &str, on_day: i64, conclusion: Option<&str>) -> String {
    let heart = Heart::new(demo::resting_heart(), 1);
    let monitor =
        VirtualMonitor::boot(PairingCard::new(1), VirtualFlash::default(), heart).unwrap();
    let reading = at_once(monitor.session().interrogate()).unwrap();
    let visit = Visit::first(Origin::Virtual, reading, day(on_day));
    let folder = store.folder(&chart(key), &visit.monitor.serial);
    folder.save_visit(&chart(key), &visit).await.unwrap();
    let (_, report) = folder.report_of(&visit);
    if let Some(conclusion) = conclusion {
        put(store, &report, json!(conclusion)).await;
    }
    report
}

#[wasm_bindgen_test]
async fn the_visit_that_stays_has_its_own_conclusion_or_none() {
    for (ours, theirs, left) in [
        ((1, Some("January")), (160, Some("June")), Some("June")),
        ((1, Some("January")), (160, None), None),
        ((160, None), (1, Some("January")), None),
        ((1, Some("Ours")), (1, Some("Theirs")), Some("Ours")),
    ] {
        let (here, there, both) = (computer().await, computer().await, computer().await);
        let report = visit(&here, KEY, ours.0, ours.1).await;
        visit(&there, KEY, theirs.0, theirs.1).await;
        restore(&there, &here).await;
        assert_eq!(got(&here, &report).await, left.map(Value::from));

        let report = visit(&both, KEY, ours.0, ours.1).await;
        visit(&both, "another-chart", theirs.0, theirs.1).await;
        both.merge_charts(&chart("another-chart"), &chart(KEY)).await.unwrap();
        assert_eq!(got(&both, &report).await, left.map(Value::from));
    }
}

#[wasm_bindgen_test]
async fn later_edits_come_without_replacing_this_computers_conclusion() {
    let (here, there) = (computer().await, computer().await);
    for (store, on_day, text) in [(&here, 1, "Ours"), (&there, 2, "Theirs")] {
        save_study(store, "s", on_day, &[text], Value::Null).await;
        put(store, &part("s", "report"), json!(text)).await;
    }
    restore(&there, &here).await;
    assert_eq!(got(&here, &part("s", "review")).await.unwrap()["edits"]["done"], json!(["Theirs"]));
    assert_eq!(got(&here, &part("s", "report")).await, Some(json!("Ours")));
}

#[wasm_bindgen_test]
async fn a_study_saved_apart_on_both_comes_only_if_it_has_work_of_its_own() {
    let (here, there) = (computer().await, computer().await);
    save_study(&here, "ours", 1, &["V"], Value::Null).await;
    for (id, edits) in [("untouched", &[][..]), ("same", &["V"]), ("edited", &["S"])] {
        save_study(&there, id, 2, edits, Value::Null).await;
    }
    save_study(&there, "another", 2, &[], Value::Null).await;
    put(&there, &part("another", "head"), json!("one lead")).await;
    restore(&there, &here).await;
    assert_eq!(names(&here, "study/").await, ["study/another", "study/edited", "study/ours"]);
    assert_eq!(got(&here, &part("same", "head")).await, None);
}

#[wasm_bindgen_test]
async fn the_longer_of_a_take_stays_until_a_study_holds_all_of_it() {
    let (early, late, reviewed) = (computer().await, computer().await, computer().await);
    save_take(&early, 10).await;
    save_take(&late, 90).await;
    restore(&early, &late).await;
    restore(&late, &early).await;
    for store in [&early, &late] {
        assert_eq!(got(store, "take/t").await.unwrap()["head"]["frames"], 90);
        assert_eq!(got(store, &format!("patient/{KEY}/take/t/0")).await, Some(json!(90)));
    }

    save_study(&reviewed, "s", 1, &[], json!({ "id": "t", "frames": 90 })).await;
    restore(&late, &reviewed).await;
    restore(&reviewed, &late).await;
    for store in [&reviewed, &late] {
        assert_eq!(names(store, "study/").await, ["study/s"]);
        assert!(!names(store, "").await.iter().any(|name| name.contains("take/")));
    }

    save_take(&early, 91).await;
    restore(&early, &reviewed).await;
    assert_eq!(names(&reviewed, "take/").await, ["take/t"]);
}

#[wasm_bindgen_test]
async fn a_study_under_another_patient_is_added_and_reported() {
    let (here, there) = (computer().await, computer().await);
    save_study(&here, "misfiled", 1, &[], Value::Null).await;
    let stranger = Chart { origin: Origin::Device, ..chart("chart-of-bo") };
    here.merge_charts(&chart(KEY), &stranger).await.unwrap();
    save_study(&there, "refiled", 2, &[], Value::Null).await;
    assert_eq!(restore(&there, &here).await.disputed, ["Night"]);
    assert_eq!(names(&here, "study/").await, ["study/misfiled", "study/refiled"]);
}

#[wasm_bindgen_test]
async fn a_study_that_lacks_samples_displaces_no_take() {
    let (sound, damaged) = (computer().await, computer().await);
    save_take(&sound, 90).await;
    save_study(&damaged, "s", 1, &[], json!({ "id": "t", "frames": 90 })).await;
    damaged.remove(vec![part("s", "samples/0")]).await.unwrap();
    restore(&damaged, &sound).await;
    restore(&sound, &damaged).await;
    for store in [&sound, &damaged] {
        assert_eq!(names(store, "take/").await, ["take/t"]);
    }
}

#[wasm_bindgen_test]
async fn no_restore_queues_a_file_for_the_archive() {
    let (here, there) = (computer().await, computer().await);
    put(&there, "outbox/u", json!("parcel")).await;
    put(&there, &format!("patient/{KEY}/outbox/u/0"), json!("bytes")).await;
    restore(&there, &here).await;
    assert!(!names(&here, "").await.iter().any(|name| name.contains("outbox")));
}
