//! Valid files, damaged at random: each is read or refused, and never breaks anything.

use wardroom_service::{Error, exchange, items, members};

use crate::fixtures::cast::*;

fn damaged(sound: &[u8], random: &mut fastrand::Rng) -> Vec<u8> {
    let mut bytes = sound.to_vec();
    for _ in 0..random.usize(1..4) {
        let at = random.usize(..=bytes.len());
        let end = (at + random.usize(..12)).min(bytes.len());
        let pieces: [&[u8]; 12] = [
            b"",
            b"\"",
            b",",
            b";",
            b"\t",
            b"\n",
            b"\r",
            b"\0",
            b"\xff\xfe",
            b"\\u0000",
            b"-1e999",
            &sound[random.usize(..sound.len())..][..1],
        ];
        bytes
            .splice(at..if random.bool() { at } else { end }, random.choice(pieces).unwrap().iter().copied());
    }
    bytes
}

#[apply(on_both_databases!)]
async fn damaged_files_are_read_or_refused(backend: Backend) {
    let (cast, mut random) = (Cast::new(backend).await, fastrand::Rng::with_seed(9));
    let admin = cast.actor("admin").await;
    let mut workbook = rust_xlsxwriter::Workbook::new();
    workbook.add_worksheet().write_column(0, 0, ["email", "new@x.example"]).unwrap();
    let sheets = [
        b"Staff\n\nE-Mail;Roles;Groups\n\"lead@acme.example\";viewer, editor;Controlling\nnew@x.example;;\n"
            .to_vec(),
        workbook.save_to_buffer().unwrap(),
    ];
    let landscape = b"name,shape,annual_cost,end_of_life\nWiki,Application,\"1.200,50\",31.03.2031\n\"Line\nbreak\",Server,,\n";
    let mut outcomes = [0, 0];
    for round in 0..240 {
        let outcome = match round % 4 {
            sheet @ (0 | 1) => {
                members::import(&admin, damaged(&sheets[sheet], &mut random), true).await.map(drop)
            }
            2 => items::upload::import(&admin, damaged(landscape, &mut random), Default::default(), true)
                .await
                .map(drop),
            _ => {
                let file = wardroom_testbed::ACME
                    .replace("\"slug\": \"acme\"", &format!("\"slug\": \"copy-{round}\""));
                exchange::import_as_operator(&cast.app, &damaged(file.as_bytes(), &mut random))
                    .await
                    .map(drop)
            }
        };
        assert!(!matches!(outcome, Err(Error::Failed(_))), "round {round}: {outcome:?}");
        outcomes[usize::from(outcome.is_ok())] += 1;
    }
    assert!(outcomes.iter().all(|&count| count > 20), "{outcomes:?}");
}
