//! Items from other tools' exports and from ordinary workbooks.

use rust_xlsxwriter::{ExcelDateTime, Formula};
use wardroom_domain::shapes::FieldKind;
use wardroom_service::shapes::{self, FieldForm};

use crate::fixtures::sheets::*;

/// What a fresh organization holds after these files, and the report on the last.
async fn after(files: Vec<Vec<u8>>, reading: Reading) -> (Vec<String>, Report) {
    let (cast, admin) = Cast::nord(Backend::Sqlite).await;
    let mut outcome = (Vec::new(), Report::default());
    for file in files {
        outcome.1 = upload_items(&admin, file, reading.clone()).await;
        outcome.0 = cast.committed(&admin).await;
    }
    outcome
}

#[tokio::test]
async fn each_sample_inventory_imports_to_the_expected_items() {
    let cases: [(&str, &str, &[&str], &str); 17] = [
        ("i-existing.csv i-foreign-id.csv", "", &["Billing|Application|Ann Lee|Invoices"], "Billing changed"),
        (
            "i-existing.csv i-error-cells.xlsx",
            "",
            &["Billing|Application|Ann Lee"],
            "Billing unchanged, #REF! refused",
        ),
        (
            "i-zeros.xlsx",
            "",
            &["00417|Database|1.10", "orders-db|Database|8.0"],
            "00417 added, orders-db added",
        ),
        ("i-excel-guard.csv", "", &["007 Gateway|Database|0123"], "007 Gateway added"),
        (
            "i-leanix-new.xlsx",
            "Application",
            &["Billing|Application|Invoices|2031-03-27", "Payroll|Application|Salaries"],
            "Name skipped, Billing added, Payroll added",
        ),
        (
            "i-total.csv",
            "Application",
            &["Billing|Application|1200", "Payroll|Application|730"],
            "Billing added, Payroll added, Total skipped",
        ),
        ("i-cover-sheet.xlsx", "", &["Billing|Application"], "Billing added"),
        ("i-cover-sheet.xlsx", "Server", &["Billing|Application"], "Billing added"),
        (
            "i-servicenow.csv",
            "",
            &[
                "orders-db|Database|Order store|Non-operational",
                "srv-01|Server|Mail relay in Köln|Operational|10.0.0.1",
            ],
            "srv-01 added, orders-db added",
        ),
        (
            "i-servicenow-codes.csv",
            "",
            &["srv-01|Server|Operational", "srv-02|Server|Retired"],
            "srv-01 added, srv-02 added",
        ),
        (
            "i-netbox.csv",
            "Server",
            &["srv-01|Server|Mail relay|Operational|10.0.0.1/24", "srv-02|Server|Spare|Pipeline|10.0.0.2/24"],
            "srv-01 added, srv-02 added",
        ),
        (
            "i-archi-elements.csv",
            "",
            &["Billing|Application|Invoices", "srv-01|Server|Mail relay"],
            "Nord landscape skipped, Billing added, srv-01 added",
        ),
        (
            "i-archi-elements.csv",
            "Application",
            &["Billing|Application|Invoices", "srv-01|Server|Mail relay"],
            "Nord landscape skipped, Billing added, srv-01 added",
        ),
        (
            "i-one-column.csv",
            "Application",
            &["Billing|Application", "Payroll|Application"],
            "Billing added, Payroll added",
        ),
        (
            "i-currency.csv",
            "",
            &["Billing|Application|1200.5", "Payroll|Application|730"],
            "Billing added, Payroll added",
        ),
        (
            "i-date-yy.csv",
            "",
            &["srv-01|Server|2031-03-27", "srv-02|Server|2029-11-15"],
            "srv-01 added, srv-02 added",
        ),
        ("i-wrapped-name.csv", "", &["Customer Portal|Application"], "Customer Portal added"),
    ];
    for (files, shape, stored, reported) in cases {
        let (items, report) = after(files.split(' ').map(sample_file).collect(), as_shape(shape)).await;
        assert_eq!((items, outcomes(&report)), (keys(stored), reported.to_owned()), "{files}: {report:?}");
    }
    let (items, _) = after(vec![sample_file("i-date-time.csv")], Reading::default()).await;
    assert_eq!(items, [1, 2, 3, 4].map(|number| format!("srv-0{number}|Server|2031-03-{}", 26 + number)));
    let (_, report) = after(vec![sample_file("i-many-columns.csv")], Reading::default()).await;
    assert!(report.notes[0].ends_with("“c20” and “Warranty end”."), "{:?}", report.notes);
}

#[tokio::test]
async fn a_workbook_cell_is_read_as_the_sheet_displays_it() {
    let shown = |code: &str| Format::new().set_num_format(code);
    let file = workbook(|book| {
        let sheet = book.add_worksheet();
        sheet.write_row(0, 0, ["Name", "Shape", "Owner", "Annual cost", "Description"]).unwrap();
        sheet.merge_range(1, 1, 4, 1, "Application", &Format::new()).unwrap();
        sheet.write_column(1, 0, ["A", "B", "C", "D"]).unwrap();
        sheet.write_with_format(1, 2, 42, &shown("\"CC-\"0000")).unwrap();
        sheet.write_with_format(1, 3, 1234.567, &shown("#,##0 \"€\"")).unwrap();
        sheet.write_with_format(1, 4, 0.25, &shown("0%")).unwrap();
        sheet
            .write(2, 2, 4_915_112_345_678.0)
            .unwrap()
            .write_with_format(2, 3, 0.999, &shown("0.0%"))
            .unwrap();
        sheet
            .write_with_format(2, 4, ExcelDateTime::from_ymd(2031, 3, 1).unwrap(), &shown("mmm yyyy"))
            .unwrap();
        sheet.write(3, 2, Formula::new("VLOOKUP(A4,X:Y,2)").set_result("#N/A")).unwrap();
        sheet.write(3, 3, Formula::new("D2*0+7").set_result("7")).unwrap().write(3, 4, true).unwrap();
        sheet.write_with_format(4, 4, ExcelDateTime::from_hms(14, 30, 0).unwrap(), &shown("hh:mm")).unwrap();
    });
    let (items, report) = after(vec![file], Reading::default()).await;
    let expected = [
        "A|Application|CC-0042|25%|1234.567",
        "B|Application|4915112345678|Mar 2031|99.9",
        "C|Application|TRUE|7",
        "D|Application|14:30",
    ];
    assert_eq!(items, expected);
    assert!(report.rows[2].detail.contains("“Owner” shows an error (#N/A), so that is left out"));
}

#[tokio::test]
async fn label_total_and_remark_rows_are_skipped_but_items_that_resemble_them_are_kept() {
    let cases = [
        ("name,annual_cost\n,EUR\nA,1\nB,2\n,3", "EUR skipped, A added, B added, 3 skipped"),
        ("name;annual_cost\nA;1,5\nB;2\nGesamt:;3,5", "A added, B added, Gesamt: skipped"),
        (
            "name,annual_cost\nA,1\nB,2\nIT Total,3\nC,4\nHR Total,4\nGrand Total,7",
            "A added, B added, IT Total skipped, C added, HR Total skipped, Grand Total skipped",
        ),
        ("name,owner\nA,Ann\nB,Bo\nTotal,2", "A added, B added, Total skipped"),
        ("name,owner\nA,Ann\n\nExported on 1 March by Ann", "A added, Exported on 1 March by Ann skipped"),
        ("name,description\nName,Beschreibung\nA,x", "Name skipped, A added"),
        ("name,annual_cost\nA,1\nB,2\nC,3\nTotal Recall,9", "A added, B added, C added, Total Recall added"),
        ("name,shape,owner\nName,Application,Ann\nTotal,Application,", "Name added, Total added"),
        ("Name,Inventory\nAuthor,Ann\n\nApplication,Owner,Annual cost\nA,Ann,1", "A added"),
        ("name, description\nA, \"x, y\"\n#REF!,z", "A added, #REF! refused"),
        ("name,owner,annual_cost\nA,Ann,100\nB,Bo,300\nTotal,2 apps,400", "A added, B added, Total skipped"),
        (
            "name,owner,annual_cost\nA,Ann,100\nB,Bo,n/a\nΣ,–,100\n(2 rows affected)",
            "A added, B added, Σ skipped, (2 rows affected) skipped",
        ),
        (
            "name,annual_cost\nCount,50\nTotal (fuel),70\nSUMA,20\nCRM, $-  ",
            "Count added, Total (fuel) added, SUMA added, CRM added",
        ),
        (
            "name,owner\nRequired,Optional\nA,Ann\n\nCustomer Data Platform,",
            "Required skipped, A added, Customer Data Platform added",
        ),
        ("name,annual_cost\nA,EUR 1.200\nB,EUR 730", "A refused, B added"),
    ];
    let (_cast, admin) = Cast::nord(Backend::Sqlite).await;
    let preview = async |file: Vec<u8>| {
        outcomes(&items::upload::import_with(&admin, file, as_shape("Application"), true).await.unwrap())
    };
    for (file, expected) in cases {
        assert_eq!(preview(file.into()).await, expected, "{file}");
    }
    let file = workbook(|book| {
        let log = [["Version", "Date", "Name", "Description"], ["1.0", "May", "Ann Lee", "First draft"]];
        book.add_worksheet().set_name("Change log").unwrap().write_row_matrix(0, 0, log).unwrap();
        book.add_worksheet()
            .set_name("Legend")
            .unwrap()
            .write_row_matrix(0, 0, [["Name", "What it is called"], ["Cost", "A year"]])
            .unwrap();
        let sheet = book.add_worksheet();
        sheet
            .write_row(0, 0, ["Name", "Annual cost"])
            .unwrap()
            .merge_range(1, 0, 1, 1, "Finance", &Format::new())
            .unwrap();
        sheet.write_column(2, 0, ["A", "B", "C"]).unwrap().write_column(2, 1, [1, 2]).unwrap();
        sheet
            .write_with_format(5, 0, "Logistics", &Format::new().set_bold())
            .unwrap()
            .write_row(6, 0, ["D", "4"])
            .unwrap();
        sheet
            .write(7, 0, "All of them")
            .unwrap()
            .write(7, 1, Formula::new("SUM(B2:B7)").set_result("7"))
            .unwrap();
    });
    assert_eq!(
        preview(file).await,
        "Finance skipped, A added, B added, C added, Logistics skipped, D added, All of them skipped"
    );
}

#[apply(on_both_databases!)]
async fn any_column_value_and_sheet_can_be_chosen_and_the_match_is_remembered(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (committer, editor) = (cast.actor("committer").await, cast.actor("editor").await);
    let file = |name: &str| {
        workbook(|book| {
            book.add_worksheet().write_row_matrix(0, 0, [["name", "shape"], ["Other", "Server"]]).unwrap();
            let rows = [["Asset", "Sort", "Status", "Owner"], [name, "Box", "Humming", "Ann"]];
            book.add_worksheet().set_name("Mine").unwrap().write_row_matrix(0, 0, rows).unwrap();
        })
    };
    let mine = || Reading { sheet: "mine".to_owned(), ..Reading::default() };
    let import = |reading| items::upload::import_with(&committer, file("A"), reading, false);
    cast.refuses(import(mine()), Invalid, "No column is matched to the name").await;
    cast.refuses(import(Reading { sheet: "Yours".to_owned(), ..mine() }), Invalid, "has “Sheet1” and “Mine”")
        .await;
    cast.refuses(import(matching(mine(), &[("Nmae", "name")], &[])), Invalid, "no column “Nmae”").await;
    cast.refuses(import(matching(mine(), &[("Asset", "nmae")], &[])), Invalid, "no field “nmae”").await;

    let said = matching(
        mine(),
        &[("asset", "Name"), ("#2", "shape"), ("Owner", "")],
        &[("shape", "box", "Service"), ("Status", "Humming", "operational")],
    );
    assert_eq!(outcomes(&import(said).await.unwrap()), "A added");
    let again = upload_items(&committer, file("B"), mine()).await;
    assert!(again.notes.concat().contains("matched as for a file with these headings"));
    assert_eq!(cast.committed(&committer).await, ["A|Service|Operational", "B|Service|Operational"]);
    assert_eq!(outcomes(&upload_items(&editor, file("C"), mine()).await), "C added");
    let elsewhere = items::upload::import_with(&cast.add_twin().await, file("D"), mine(), true).await;
    assert_refusal(elsewhere, Invalid, "No column is matched");
}

#[apply(on_both_databases!)]
async fn a_changed_column_match_needs_a_new_preview_before_it_is_applied(backend: Backend) {
    let cast = Cast::new(backend).await;
    let actor = cast.actor("committer").await;
    let file = "name,shape,owner,status\nWiki,Application,Ann,Humming\nShop,Application,Bo,";
    let id = uploads::try_out(&actor, UploadKind::Items, "list.csv", file.into()).await.unwrap();
    let page = async || uploads::page(&actor, id, &Listing::default()).await.unwrap();
    let (first, form) = (page().await.digest.unwrap(), page().await.reading.unwrap());
    assert_eq!((&*form.values[0].value.from, form.values.len()), ("Humming", 1));
    let on_screen = Reading { values: vec![form.values[0].value.clone()], ..form.reading };
    assert!(!uploads::read_again(&actor, id, on_screen.clone(), false).await.unwrap());

    let changed = Reading { columns: keys(&["name", "shape", "description", ""]), ..on_screen };
    assert!(uploads::read_again(&actor, id, changed, false).await.unwrap());
    assert!(!uploads::apply(&actor, id, &first).await.unwrap());
    assert!(apply_upload(&actor, id).await.unwrap());
    while uploads::is_running(&actor, id).await.unwrap() {
        tokio::task::yield_now().await;
    }
    assert_eq!(cast.committed(&actor).await, ["Shop|Application|Bo", "Wiki|Application|Ann"]);
    assert_eq!(cast.repository("description").await, ["Bo", "Ann"]);
}

#[tokio::test]
async fn among_candidate_columns_the_best_is_chosen_or_the_upload_is_refused_as_ambiguous() {
    let (cast, admin) = Cast::nord(Backend::Sqlite).await;
    let file = "Server name,Application,status,lifecycle,Owner (deputy)\nsrv-1,Billing,ACTIVE,endOfLife,Bo";
    cast.refuses(
        items::upload::import_with(&admin, file.into(), Reading::default(), false),
        Invalid,
        "The name could be in",
    )
    .await;
    let report = upload_items(&admin, file, as_shape("Application")).await;
    assert!(report.notes.concat().contains("“Owner (deputy)” was taken for Owner"));
    upload_items(&admin, file.replace("(deputy)", "(IT)"), as_shape("Server")).await;
    assert_eq!(cast.committed(&admin).await, ["Billing|Application|Bo|Retired", "srv-1|Server|Retired"]);
}

#[tokio::test]
async fn headings_match_field_labels_before_keys_except_in_wardrooms_own_csv() {
    let (cast, admin) = Cast::nord(Backend::Sqlite).await;

    for (shape, key, label) in [
        ("application", "", "Cost"),
        ("server", "", "Cost"),
        ("application", "cost", "Budget"),
        ("application", "", "Cost"),
        ("server", "", "CI name"),
    ] {
        let form = FieldForm { label, kind: FieldKind::Text, choices: "", in_panel: true, column: "" };
        let version = shapes::list(&admin).await.unwrap().version;
        shapes::save_field(&admin, shape, key, version, form).await.unwrap();
    }
    upload_items(
        &admin,
        "Name,Shape,Cost,Budget,CI name\nA,Application,1,2,\nS,Server,3,,s-1",
        Reading::default(),
    )
    .await;
    assert_eq!(cast.committed(&admin).await, ["A|Application|2|1", "S|Server|3|s-1"]);
    let all = Listing::default();
    for file in [
        items::exports::export(&admin, &all).await.unwrap(),
        items::exports::export_xlsx(&admin, &all).await.unwrap(),
    ] {
        let report = upload_items(&admin, file, Reading::default()).await;
        assert_eq!(results(&report), ["A unchanged: Application.", "S unchanged: Server."]);
        assert_eq!(report.notes, [""; 0]);
    }
    let doubtful = items::upload::import_with(
        &admin,
        "name,shape,cost\nA,Application,5".into(),
        Reading::default(),
        false,
    );
    cast.refuses(doubtful, Invalid, "The column “cost” could be").await;
}

#[apply(on_both_databases!)]
async fn another_tools_ids_tell_namesakes_apart_and_follow_a_renaming(backend: Backend) {
    let (cast, admin) = Cast::nord(backend).await;
    let file = |second: &str| {
        format!(
            "sys_id,name,sys_class_name,short_description\n{:032x},db,Linux Server,one\n{:032x},{second},cmdb_ci_win_server,two",
            1, 2
        )
    };
    for (second, outcome) in [
        ("db", "db added, db added"),
        ("db", "db unchanged, db unchanged"),
        ("db2", "db unchanged, db2 changed"),
    ] {
        assert_eq!(outcomes(&upload_items(&admin, file(second), Reading::default()).await), outcome);
    }
    assert_eq!(cast.committed(&admin).await, ["db|Server|one", "db2|Server|two"]);
    let labelled = "Name,Class,Status,Operational status,Sys ID\ndb,Server,Installed,Retired,".to_owned()
        + &"f".repeat(32);
    assert!(
        results(&upload_items(&admin, labelled, Reading::default()).await)[0].ends_with("becomes “Retired”.")
    );
}
