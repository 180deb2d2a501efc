use std::io::Write;

use wardroom_domain::uploads::UploadKind;
use wardroom_service::{data_model, members, uploads};

use crate::fixtures::sheets::*;

const CLEAN: &str = "email,roles,groups\nviewer@acme.example,publisher; Reviewer,Controlling\nnew@x.example,approver,\nlead@acme.example,editor,\n";
const RESULTS: [&str; 3] = [
    "viewer@acme.example changed: Gets the role Commit User, the role Reviewer and the group Controlling.",
    "new@x.example invited: Joins as Editor. Approval User is the intended role.",
    "lead@acme.example unchanged: Is a member, with everything listed.",
];

#[apply(on_both_databases!)]
async fn a_dry_run_changes_nothing_and_a_second_run_doubles_nothing(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (admin, before) = (cast.actor("admin").await, cast.bed.dump(&[]).await);
    let preview = members::import(&admin, CLEAN.into(), true).await.unwrap();
    assert_eq!(results(&preview), RESULTS);
    assert_eq!(cast.bed.dump(&[]).await, before);

    assert_eq!(members::import(&admin, CLEAN.into(), false).await.unwrap(), preview);
    assert_eq!(cast.roles("viewer").await, ["viewer", "publisher", "reviewer"]);
    assert_eq!(cast.mail().await.len(), 1);
    let after = cast.state().await;
    assert!(!members::import(&admin, CLEAN.into(), false).await.unwrap().changes_anything());
    assert_eq!(cast.state().await, after);
}

#[apply(on_both_databases!)]
async fn each_bad_row_is_refused_alone_under_the_same_guards_as_the_screens(backend: Backend) {
    let cast = Cast::nearly_full(backend).await;
    let rows = [
        ("viewer@acme.example,admin,", "Only an admin"),
        ("guest@acme.example,,Admins", "Only an admin"),
        ("committer@acme.example,reviewer,", "holds more"),
        ("hr@acme.example,,Controlling", "your own roles"),
        ("a@x.example,publisher,", "You lack"),
        ("lead@acme.example,ghost,", "no role “ghost”"),
        ("oops,,", "not an email address"),
        (",viewer,", "has no address"),
        ("editor@acme.example,viewer,reviewer,Editors", "more cells than the header"),
        ("outsider@acme.example,reviewer,", "Gets the role Reviewer"),
        ("OUTSIDER@acme.example,viewer,", "on line 11 already"),
        ("b@x.example,,", "Joins as Editor"),
        ("c@x.example,,", "No seat is left"),
    ];
    let file = format!("email,roles,groups\n{}", rows.map(|(row, _)| row).join("\n"));
    let report = members::import(&cast.actor("hr").await, file.into(), false).await.unwrap();
    assert_eq!(report.rows.len(), rows.len());
    for (result, (row, words)) in report.rows.iter().zip(rows) {
        assert!(result.detail.contains(words), "{row}: {}", result.detail);
    }
    assert_eq!(
        (cast.roles("viewer").await, cast.roles("outsider").await),
        (keys(&["viewer"]), keys(&["editor", "reviewer"]))
    );
}

#[tokio::test]
async fn files_as_spreadsheets_save_them_read_like_the_clean_one() {
    let cast = Cast::new(Backend::Sqlite).await;
    let with = |separator: &str| {
        CLEAN.replace("publisher; Reviewer", "\"publisher; Reviewer\"").replace(',', separator)
    };
    let headed = CLEAN.replace("email,roles,groups", " E-Mail Address *,ROLE,Group(s)");
    let files: Vec<Vec<u8>> = vec![
        format!("\u{feff}{}", CLEAN.replace('\n', "\r\n")).into(),
        CLEAN.replace('\n', "\r").into(),
        format!("Emails (March intake),,\n{CLEAN}").into(),
        format!("sep=;\n{}", with(";")).into(),
        format!("\u{feff}{}", with("\t")).encode_utf16().flat_map(u16::to_le_bytes).collect(),
        format!("Staff; as of März,,\n,,\n\n{headed},,\n").chars().map(|c| c as u8).collect(),
        CLEAN
            .replace("new@x.example", "\u{a0}Nia <NEW@x.example> ")
            .replace("lead@", "email,roles,groups\nlead@")
            .into(),
        workbook(|book| {
            book.add_worksheet().write(0, 0, "Read me").unwrap();
            let sheet = book.add_worksheet().write(0, 0, "Staff").unwrap();
            for (row, line) in CLEAN.lines().enumerate() {
                sheet.write_row(2 + 2 * row as u32, 1, line.split(',')).unwrap();
            }
        }),
    ];
    for (number, file) in files.into_iter().enumerate() {
        assert_eq!(
            results(&members::import(&cast.actor("admin").await, file, true).await.unwrap()),
            RESULTS,
            "file {number}"
        );
    }
    let report = members::import(
        &cast.actor("admin").await,
        b"Title\r\n\r\nemail,note\r\n\r\na@x.example,\"1\r\n2\"\r\nb@x.example,".into(),
        true,
    )
    .await
    .unwrap();
    assert_eq!(report.rows.iter().map(|row| row.line.unwrap()).collect::<Vec<_>>(), [5, 7]);
    assert_eq!(report.notes, ["Columns that are not used: “note”."]);
}

#[tokio::test]
async fn a_file_that_cannot_be_read_or_is_too_large_is_refused_with_the_cause() {
    let cast = Cast::new(Backend::Sqlite).await;
    let mut bomb = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    bomb.start_file(
        "xl/sharedStrings.xml",
        zip::write::SimpleFileOptions::default().compression_level(Some(1)),
    )
    .unwrap();
    bomb.write_all(&vec![b' '; (20 << 20) + 1]).unwrap();
    let repeated_text = workbook(|book| {
        let text = "x".repeat(30_000);
        book.add_worksheet()
            .write(0, 0, "email")
            .unwrap()
            .write_column(1, 0, std::iter::repeat_n(text.as_str(), 800))
            .unwrap();
    });
    let far_corner = workbook(|book| {
        drop(book.add_worksheet().write(0, 0, "email").unwrap().write(1_048_575, 16_383, "x"))
    });

    let files: Vec<(Vec<u8>, &str)> = vec![
        (Vec::new(), "is empty"),
        (b"name,office\nAda,Kiel\n".into(), "No column is matched to the email address"),
        (b"email,roles\n".into(), "no rows below it"),
        (b"email,E-Mail\na@x.example,b@x.example".into(), "mean the same"),
        (b"email,name\na@x.example,\"Ann\nb@x.example,Bo\n".into(), "Line 2 opens a quote"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1".into(), "old .xls"),
        (b"\x89PNG\r\n\x1a\n\0\0".into(), "is not UTF-8"),
        (b"email,name\na@x.example,\"Ann\nb@x.example,Bo\nc@x.example,\"Cy\n".into(), "Line 2 opens a quote"),
        (far_corner[..100].into(), "damaged"),
        (far_corner, "more than 1000 columns"),
        (format!("email\n{}", "x\n".repeat(100_001)).into(), "more than 100000 rows"),
        (vec![b'x'; (20 << 20) + 1], "larger than 20 MB"),
        (bomb.finish().unwrap().into_inner(), "Unpacked, the workbook is larger"),
        (repeated_text, "Unpacked, the workbook is larger"),
    ];
    for (file, words) in files {
        cast.refuses(members::import(&cast.actor("admin").await, file, false), Invalid, words).await;
    }
    let report =
        members::import(&cast.actor("admin").await, b"email\nj\xf6rg@x.example".into(), true).await.unwrap();
    assert!(
        report.rows[0].detail.contains("may have been misread") && report.notes[0].contains("not Unicode")
    );
}

#[apply(on_both_databases!)]
async fn the_export_keeps_formulas_as_text_and_uploads_again_without_a_change(backend: Backend) {
    let cast = Cast::with(backend, |file| {
        push(
            &mut file["members"],
            json!({ "email": "+1@acme.example", "name": "=HYPERLINK(\"x\");=1", "roles": ["viewer"] }),
        );
        file["groups"][1]["name"] = json!("@Controlling, EU");
    })
    .await;
    let admin = cast.actor("admin").await;
    let file = members::export(&admin).await.unwrap();
    let text = String::from_utf8(file.clone()).unwrap();
    assert!(
        text.contains(r#""'+1@acme.example","'=HYPERLINK(""x"");=1","viewer","","","","active","""#),
        "{text}"
    );
    assert!(
        text.contains(r#""grouped@acme.example","Grouped","","'@Controlling, EU; Editors","editor""#),
        "{text}"
    );
    let report = members::import(&admin, file, true).await.unwrap();
    assert_eq!(report.totals(), [(wardroom_domain::uploads::RowResult::Unchanged, 19)]);
}

#[apply(on_both_databases!)]
async fn an_upload_is_applied_once_and_only_as_it_was_previewed(backend: Backend) {
    let cast = Cast::new(backend).await;
    let admin = cast.actor("admin").await;
    let id = uploads::try_out(&admin, UploadKind::Members, "staff.csv", CLEAN.into()).await.unwrap();
    cast.refuses(apply_upload(&cast.actor("admin.committer").await, id), NotFound, "").await;
    let shown = uploads::page(&admin, id, &Listing::default()).await.unwrap().digest.unwrap();
    members::take_role(&admin, &[cast.id("lead").await], "editor").await.unwrap();
    for _double_click in 0..2 {
        assert!(!uploads::apply(&admin, id, &shown).await.unwrap());
    }
    assert!(cast.roles("lead").await.is_empty() && cast.mail().await.is_empty());
    assert_eq!(
        uploads::page(&admin, id, &Listing::default().with("result", "changed"))
            .await
            .unwrap()
            .rows
            .rows
            .len(),
        2
    );

    let (one, other) = tokio::join!(apply_upload(&admin, id), apply_upload(&admin, id));
    assert!(one.is_ok() != other.is_ok());
    assert_eq!((cast.roles("lead").await, cast.mail().await.len()), (keys(&["editor"]), 1));
    assert!(uploads::page(&admin, id, &Listing::default()).await.unwrap().applied);
}

#[apply(on_both_databases!)]
async fn the_data_model_uploads_with_a_diff_first_and_under_the_guards(backend: Backend) {
    let cast =
        Cast::with(backend, |file| push(&mut file["roles"][1]["privileges"], json!("view.adminupload")))
            .await;
    let (admin, hr) = (cast.actor("admin").await, cast.actor("hr").await);
    let downloaded: Value = serde_json::from_str(&data_model::download(&admin).await.unwrap()).unwrap();
    let try_out = async |actor, edit: &dyn Fn(&mut Value)| {
        let mut file = downloaded.clone();
        edit(&mut file);
        uploads::try_out(actor, UploadKind::DataModel, "model.json", file.to_string().into()).await
    };
    let id = try_out(&admin, &|_| ()).await.unwrap();
    assert!(uploads::page(&admin, id, &Listing::default()).await.unwrap().digest.is_none());
    cast.refuses(
        try_out(&admin, &|file| push(&mut file["roles"][2]["privileges"], json!("view.billing"))),
        Conflict,
        "Editor cannot gain",
    )
    .await;
    cast.refuses(
        try_out(&hr, &|file| push(&mut file["roles"][14]["privileges"], json!("view.billing"))),
        Forbidden,
        "You lack",
    )
    .await;

    cast.refuses(
        try_out(&admin, &|file| file["roles"][13]["name"] = json!("viewer")),
        Invalid,
        "Two roles would be named",
    )
    .await;

    let edit = |file: &mut Value| {
        file["roles"][6]["privileges"] =
            json!(["view.catalog", "view.tasks", "view.itemdetails", "view.organizationdata", "audit.items"]);
        file["roles"][13] = json!({ "key": "planner", "name": "Planner", "includes": ["viewer"] });
    };
    let id = try_out(&admin, &edit).await.unwrap();
    let page = uploads::page(&admin, id, &Listing::default()).await.unwrap();
    let rows: Vec<String> = page.rows.rows[..3]
        .iter()
        .map(|row| format!("{} {}: {}", row.subject, row.result.key(), row.detail))
        .collect();
    let expected = [
        "Role Planner (planner) added: Adds the role viewer.",
        "Role Reviewer (reviewer) changed: Adds audit.items. Drops view.userdetails.",
        "Role Auditor (auditor) deleted: ",
    ];
    assert_eq!(rows, expected);
    assert!(effects(&page.effects).contains(&"Reviewer: +See item history, -See own rights".to_owned()));
    assert!(cast.may("auditor", "export.payroll").await);
    assert!(apply_upload(&admin, id).await.unwrap());
    assert!(!cast.may("auditor", "export.payroll").await && cast.may("reviewer", "audit.items").await);
}

#[apply(on_both_databases!)]
async fn a_role_with_an_end_time_is_not_made_permanent_by_an_upload(backend: Backend) {
    let cast = Cast::new(backend).await;
    let file = "email,roles,role_ends\nviewer@acme.example,admin,admin 2020-01-01T00:00:00Z\nguest@acme.example,publisher,publisher 2099-03-03";
    let report = members::import(&cast.actor("admin").await, file.into(), false).await.unwrap();
    let expected = [
        "viewer@acme.example refused: The end time of the role admin has passed.",
        "guest@acme.example changed: Gets the role Commit User until 3 March 2099.",
    ];
    assert_eq!(results(&report), expected);
    assert!(cast.export("acme").await.to_string().contains(r#"{"publisher":"2099-03-03T23:59:59Z"}"#));
}

#[apply(on_both_databases!)]
async fn an_upload_whose_instance_stopped_says_so_and_is_taken_up_again_a_few_times(backend: Backend) {
    let cast = Cast::new(backend).await;
    let actor = cast.actor("editor").await;
    let file = b"name,shape\nLedger,Application".to_vec();
    let id = uploads::try_out(&actor, UploadKind::Items, "items.csv", file).await.unwrap();
    let page = async || uploads::page(&cast.actor("editor").await, id, &Listing::default()).await.unwrap();
    let stop = async |resumptions: u8| {
        let silent_since = cast.app.now().0 - 10;
        cast.bed.execute("DELETE FROM upload_runs").await;
        let run = format!("SELECT organization_id, id, 0, {silent_since}, {resumptions} FROM uploads");
        cast.bed.execute(&format!("INSERT INTO upload_runs {run}")).await;
        assert!(page().await.cut_off && page().await.progress.is_none());
        cast.app.recover().await.unwrap();
    };
    stop(3).await;
    assert!(page().await.cut_off);

    stop(2).await;
    while !page().await.applied {
        assert!(!page().await.cut_off);
    }
    assert!(page().await.notes.iter().any(|note| note.contains("taken up again")));
    assert_eq!(cast.bed.query("SELECT sort_name FROM proposals").await, ["ledger"]);
}

#[tokio::test]
async fn an_upload_that_an_earlier_release_stored_uncompressed_is_applied() {
    let cast = Cast::new(Backend::Sqlite).await;
    let (admin, file) = (cast.actor("admin").await, "email,roles\nviewer@acme.example,reviewer\n");
    let id = uploads::try_out(&admin, UploadKind::Members, "people.csv", file.into()).await.unwrap();
    let report =
        json!(members::import(&admin, file.into(), true).await.unwrap()).to_string().replace('\'', "''");
    cast.bed
        .execute(&format!("UPDATE uploads SET content = CAST('{file}' AS blob), report = '{report}'"))
        .await;
    assert_eq!(uploads::page(&admin, id, &Listing::default()).await.unwrap().rows.rows.len(), 1);
    // The first attempt may only renew the preview, whose fields are in another order here.
    assert!(apply_upload(&admin, id).await.unwrap() || apply_upload(&admin, id).await.unwrap());
    assert_eq!(cast.roles("viewer").await, ["viewer", "reviewer"]);
}
