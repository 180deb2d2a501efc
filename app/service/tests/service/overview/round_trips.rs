//! Exporting, editing the file, and uploading it again.

use std::io::{Cursor, Read, Write};

use calamine::{Data, Reader};

use crate::fixtures::sheets::*;

fn sheet(file: &[u8], name: &str) -> Vec<Vec<Data>> {
    let mut workbook = calamine::Xlsx::new(Cursor::new(file)).unwrap();
    workbook.worksheet_range(name).unwrap().rows().map(<[Data]>::to_vec).collect()
}

/// The file with each cell that is exactly `from` edited.
fn edited(file: &[u8], from: &str, to: &str) -> Vec<u8> {
    let replaced = |text: &str, around: [&str; 2]| {
        text.replace(&format!("{}{from}{}", around[0], around[1]), &format!("{}{to}{}", around[0], around[1]))
    };
    let Ok(mut archive) = zip::ZipArchive::new(Cursor::new(file)) else {
        return replaced(str::from_utf8(file).unwrap(), ["\"", "\""]).into();
    };
    let mut copy = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for index in 0..archive.len() {
        let (mut entry, mut text) = (archive.by_index(index).unwrap(), String::new());
        entry.read_to_string(&mut text).unwrap();
        copy.start_file(String::from_utf8_lossy(entry.name_raw()), zip::write::SimpleFileOptions::default())
            .unwrap();
        copy.write_all(replaced(&text, [">", "<"]).as_bytes()).unwrap();
    }
    copy.finish().unwrap().into_inner()
}

async fn exports(actor: &Actor, listing: &Listing) -> [Vec<u8>; 2] {
    [
        items::exports::export(actor, listing).await.unwrap(),
        items::exports::export_xlsx(actor, listing).await.unwrap(),
    ]
}

#[tokio::test]
async fn a_workbook_has_typed_cells_under_labels_and_awkward_values_come_back_unchanged() {
    let cast = Cast::new(Backend::Sqlite).await;
    let actor = cast.actor("committer").await;
    let awkward = [
        ("007", "1234.5", "2031-03-27", "=1+1"),
        ("1E5", "123456789012345678901", "1850-01-01", "'=quoted"),
        ("Name", "-0.001", "1900-01-15", "#N/A"),
        ("Total", "0", "9999-12-31", "two\nlines _x000D_ =\"007\""),
        ("a  b", "1.234", "", "=\"007\""),
    ];
    for (name, cost, end, description) in awkward {
        let fields = values(&[
            ("name", name),
            ("annual_cost", cost),
            ("end_of_life", end),
            ("description", description),
        ]);
        items::create(&actor, "application", fields).await.unwrap();
    }
    commit_draft(&actor).await.unwrap();
    let files = exports(&actor, &Listing::default().with("shape", "application")).await;
    let rows = sheet(&files[1], "Items");
    let cell = |heading: &str| &rows[2][rows[0].iter().position(|each| *each == heading).unwrap()];
    assert_eq!(
        (cell("Name"), cell("Annual cost"), cell("Description")),
        (&"007".into(), &1234.5.into(), &"=1+1".into())
    );
    assert!(matches!(cell("End of life"), Data::DateTime(_)));
    for file in files {
        let report = upload_items(&actor, file, Reading::default()).await;
        assert!(
            results(&report).iter().all(|row| row.ends_with("unchanged: Application.")),
            "{:#?}",
            results(&report)
        );
    }
}

#[apply(on_both_databases!)]
async fn an_export_honours_the_lists_filters_and_says_what_it_leaves_out(backend: Backend) {
    let Landscape { cast, .. } = Landscape::new(backend).await;
    let actor = cast.actor("committer").await;
    create(&actor, "Draft only").await;
    let listing = Listing::searching("ann")
        .with("shape", "application")
        .with("where", "status=Retired")
        .with("columns[]", "name");
    let [csv, xlsx] = exports(&actor, &listing).await;
    assert_eq!(String::from_utf8(csv).unwrap(), "\u{feff}\"name\"\n\"Payroll\"\n");
    let about: String = sheet(&xlsx, "About").iter().map(|row| row[0].to_string()).collect();
    for words in [
        "1 of 3 committed items",
        "the search “ann” and Status “Retired”",
        "1 in your draft",
        "dependencies (1)",
        "not chosen: Shape",
    ] {
        assert!(about.contains(words), "{words} in {about}");
    }
    assert!(about.contains(&items::exports::page_for(&actor, &listing).await.unwrap().scope.concat()));

    let (admin, suspended) = (cast.actor("admin").await, Listing::default().with("state", "suspended"));
    let csv = String::from_utf8(members::export_csv(&admin, &suspended).await.unwrap()).unwrap();
    assert_eq!(
        (
            csv.lines().count(),
            sheet(&members::export_xlsx(&admin, &suspended).await.unwrap(), "Members").len()
        ),
        (2, 2)
    );
}

#[apply(on_both_databases!)]
async fn an_old_export_proposes_only_what_was_edited(backend: Backend) {
    let Landscape { cast, billing, payroll, server } = Landscape::new(backend).await;
    let (editor, committer) = (cast.actor("editor").await, cast.actor("committer").await);
    let old = exports(&editor, &Listing::default()).await;
    set(&committer, billing, "owner", "Bo").await;
    set(&committer, billing, "name", "Invoicing").await;
    set(&committer, payroll, "status", "Ready").await;
    items::delete(&committer, ticked(server)).await.unwrap();
    commit_draft(&committer).await.unwrap();
    let fresh = exports(&editor, &Listing::default()).await;

    let preview =
        async |file, reading| items::upload::import_with(&editor, file, reading, true).await.unwrap();
    for (old, fresh) in old.iter().zip(&fresh) {
        assert_eq!(
            outcomes(&preview(old.clone(), Reading::default()).await),
            "Billing unchanged, db-01 skipped, Payroll unchanged"
        );
        let rows = results(
            &preview(
                edited(&edited(old, "Operational", "Pipeline"), "Retired", "Catalog"),
                Reading::default(),
            )
            .await,
        );
        assert!(rows[0].ends_with("Owner stays “Bo”, as it was changed after the export. Status: “Operational” becomes “Pipeline”."), "{rows:?}");
        assert!(
            rows[2]
                .contains("“Ready” becomes “Catalog”. It was “Retired” in the export, so this is a conflict"),
            "{rows:?}"
        );
        let back = results(&preview(edited(fresh, "Bo", "Ann"), Reading::default()).await);
        assert_eq!(
            back,
            ["Invoicing changed: Application. Owner: “Bo” becomes “Ann”.", "Payroll unchanged: Application."]
        );
        let overwriting = preview(old.clone(), Reading { overwrite: true, ..Reading::default() }).await;
        assert_eq!(outcomes(&overwriting), "Billing changed, db-01 added, Payroll changed");
    }
    upload_items(&committer, edited(&old[0], "Retired", "Catalog"), Reading::default()).await;
    assert_refusal(commit_draft(&committer).await, Conflict, "");

    cast.bed.execute("DELETE FROM item_exports").await;
    assert!(!preview(old[0].clone(), Reading::default()).await.changes_anything());
}

#[apply(on_both_databases!)]
async fn an_old_workbook_of_members_gives_nothing_back_that_was_taken_since(backend: Backend) {
    let cast = Cast::new(backend).await;
    let admin = cast.actor("admin").await;
    members::set_last_day(&admin, cast.id("guest").await, "2099-03-27").await.unwrap();
    let file = members::export_xlsx(&admin, &Listing::default()).await.unwrap();
    let replacing = || Reading { replace: true, ..Reading::default() };
    for (file, overwrite) in
        [(file.clone(), false), (file.clone(), true), (members::export(&admin).await.unwrap(), false)]
    {
        let report = upload_members(&admin, file, Reading { overwrite, ..replacing() }).await;
        assert!(results(&report).iter().all(|row| row.contains(" unchanged: ")), "{:#?}", results(&report));
    }

    members::take_role(&admin, &[cast.id("committer").await], "publisher").await.unwrap();
    members::remove(&admin, cast.id("outsider").await, heir("")).await.unwrap();
    members::give_role(&admin, &[cast.id("shapes").await], "viewer", "").await.unwrap();
    let report = upload_members(
        &admin,
        edited(&edited(&file, "Reviewer", "Viewer"), "Shape Editor", "Editor"),
        replacing(),
    )
    .await;
    let mut rows = results(&report);
    rows.retain(|row| !row.contains(" unchanged: "));
    assert_eq!(rows.len(), 3, "{rows:#?}");
    assert!(
        rows[0].starts_with("outsider@acme.example skipped")
            && rows[2].contains("refused: This member has been changed since")
    );
    assert_eq!(rows[1], "reviewer@acme.example changed: Gets the role Viewer. Loses the role Reviewer.");
    assert_eq!(cast.roles("committer").await, ["editor"]);
}
