//! Searching a long log through its index gives what reading all of it gives.

use fastrand::Rng;
use wardroom_service::{audit, groups};

use crate::fixtures::cast::*;

const WORDS: [&str; 8] = ["edited", "board", "a", "zq", "100%", "山田", "петр", "warehouse"];
const AREAS: [&str; 3] = ["share", "shape", "node"];

struct Stored {
    sequence: i64,
    at: Timestamp,
    area: &'static str,
    text: String,
}

/// Their numbers cross from one span of the index to the next, and their times are not quite in order.
fn events(rng: &mut Rng) -> Vec<Stored> {
    let rare = |rng: &mut Rng, of: usize| (0..of - 1).take_while(|_| rng.u8(..4) == 0).count();
    let event = |sequence| Stored {
        sequence,
        at: Timestamp(1_700_000_000 + sequence % 60_000 * 900 + rng.i64(..200_000).max(0)),
        area: AREAS[rare(rng, AREAS.len())],
        text: format!(
            "{} {} {sequence}",
            WORDS[rare(rng, WORDS.len())],
            WORDS[rng.usize(..2) * rare(rng, 8)]
        ),
    };
    (1..700).chain(64_600..66_200).map(event).collect()
}

async fn with_log(backend: Backend, events: &[Stored]) -> Cast {
    let row = |event: &Stored| {
        json!({
            "sequence": event.sequence, "at": event.at.0, "actor_name": "-", "kind": format!("{}.changed", event.area),
            "summary": event.text, "detail": "{}", "search_text": "", "hash": "made up",
        })
    };
    let records = json!({ "tables": { "audit_events": events.iter().map(row).collect::<Value>() } });
    Cast::with(backend, |file| file["records"] = records).await
}

#[apply(on_both_databases!)]
async fn a_search_finds_the_same_events_with_the_index_as_a_plain_filter(backend: Backend) {
    let mut rng = Rng::with_seed(14);
    let events = events(&mut rng);
    let cast = with_log(backend, &events).await;
    let (auditor, mut hits) = (cast.actor("auditor").await, 0);
    let until = events.iter().map(|event| event.at).max().unwrap();
    for round in 0..150 {
        if round == 20 {
            cast.app.recover().await.unwrap();
        }
        let sample = rng.choice(&events).unwrap();
        let number = sample.sequence.to_string();
        let words = [*rng.choice(&WORDS).unwrap(), &number[rng.usize(..number.len())..], "oar", "田"];
        let words: Vec<&str> = words.into_iter().filter(|_| rng.u8(..3) == 0).collect();
        let area = rng.choice(AREAS).filter(|_| rng.bool());
        let from = rng.bool().then(|| sample.at.plus(-rng.i64(0..9) * Timestamp::DAY).iso_date());
        let to = if rng.bool() { sample.at } else { until }.iso_date();
        let listing = (Listing::searching(&words.join(" ")).with("area", area.unwrap_or_default()))
            .with("from", from.as_deref().unwrap_or_default())
            .with("to", &to);
        let matches = |event: &&Stored| {
            words.iter().all(|word| event.text.contains(word))
                && area.is_none_or(|area| area == event.area)
                && from.as_ref().is_none_or(|from| event.at.iso_date() >= *from)
                && event.at.iso_date() <= to
        };
        let expected: Vec<i64> = events.iter().rev().filter(matches).map(|event| event.sequence).collect();
        let page = rng.usize(..expected.len().div_ceil(50).max(1));
        let found =
            audit::log(&auditor, &Listing { page: page as u64 + 1, ..listing.clone() }).await.unwrap().events;
        let shown: Vec<i64> = found.rows.iter().map(|row| row.sequence).collect();
        assert_eq!(found.position.total, expected.len() as u64, "{listing:?}");
        assert_eq!(shown, expected.chunks(50).nth(page).unwrap_or_default(), "{listing:?}");
        hits += usize::from(!shown.is_empty());
    }
    assert!(hits > 75, "only {hits} searches found anything");
}

#[apply(on_both_databases!)]
async fn a_search_reads_only_the_blocks_that_can_match_and_what_is_not_indexed_yet(backend: Backend) {
    let cast = with_log(backend, &events(&mut Rng::with_seed(1))).await;
    let admin = cast.actor("admin").await;
    let browse = async |listing| audit::browse(&admin, &listing).await.unwrap();
    cast.app.sweep().await.unwrap();
    groups::create(&admin, "Zeppelin").await.unwrap();
    cast.bed.execute("UPDATE audit_events SET search_text = 'zeppelin' WHERE sequence = 100").await;
    assert_eq!(browse(Listing::searching("zeppelin")).await.events.position.total, 1);

    let all = audit::log(&admin, &Listing::searching("edited")).await.unwrap().events.position.total;
    let first = browse(Listing::searching("edited")).await;
    assert_eq!((first.events.position.total, first.has_more), (1_000, true));
    let last = browse(Listing { page: u64::MAX, ..Listing::searching("edited") }).await;
    assert_eq!((last.events.position.total, last.has_more), (all, false));
}
