use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};
use wardroom_domain::{
    items::{Matching, notation::DateOrder},
    uploads::UploadKind,
};
use wardroom_service::{Actor, uploads};

use crate::fixtures::landscape::*;

async fn import(actor: &Actor, file: impl Into<Vec<u8>>) -> Vec<String> {
    let report = items::upload::import(actor, file.into(), Matching::default(), false).await.unwrap();
    report.rows.iter().map(|row| format!("{} {}: {}", row.result.key(), row.subject, row.detail)).collect()
}

#[apply(on_both_databases!)]
async fn each_row_has_a_result_and_a_second_run_adds_nothing(backend: Backend) {
    let Landscape { cast, .. } = Landscape::new(backend).await;
    let actor = cast.actor("committer").await;
    let file = "Inventory\n\nName;Shape;Annual cost (EUR);End of life;Personal data;ID\n\
        Wiki;application;1.234;3.4.2031;ja;A-1\nBILLING;Application;950,50;;;A-2\nPayroll;Application\n\
        wiki;Application\nShop;Gadget\nPortal;Application;lots\nweb-01;Server;7\n";
    assert_eq!(
        import(&actor, file).await,
        [
            "added Wiki: Application.",
            "changed BILLING: Application. Annual cost: “900” becomes “950.5”.",
            "unchanged Payroll: Application.",
            "refused wiki: Line 4 is about the same item.",
            "refused Shop: There is no shape “Gadget”.",
            "refused Portal: Annual cost: “lots” is not a number of up to 30 digits, like 1234.5.",
            "added web-01: Server. This shape has no field for “Annual cost (EUR)”, so that is left out.",
        ]
    );
    assert_eq!(cast.repository("name").await.len(), 3);
    assert!(
        import(&actor, file)
            .await
            .iter()
            .all(|row| row.starts_with("unchanged") || row.starts_with("refused"))
    );
    commit_draft(&actor).await.unwrap();
    assert_eq!(cast.repository("annual_cost").await, ["950.5", "", "1200.5", "", "1234"]);
    assert_eq!(cast.repository("end_of_life").await[4], "2031-04-03");
    let export = items::exports::export(&actor, &Listing::default()).await.unwrap();
    assert!(import(&actor, export).await.iter().all(|row| row.starts_with("unchanged")));
}

#[tokio::test]
async fn a_workbooks_dates_and_numbers_are_read_as_they_are_shown() {
    let cast = Cast::new(Backend::Sqlite).await;
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet.write_row(0, 0, ["name", "shape", "annual_cost", "end_of_life", "personal_data"]).unwrap();
    for (row, (name, cost)) in [(1, ("A", 1.234)), (2, ("B", 0.1 + 0.2))] {
        sheet
            .write_row(row, 0, [name, "Application"])
            .unwrap()
            .write(row, 2, cost)
            .unwrap()
            .write(row, 4, row == 1)
            .unwrap();
        sheet
            .write_with_format(
                row,
                3,
                ExcelDateTime::from_ymd(2031, 3, 4).unwrap(),
                &Format::new().set_num_format("mm/dd/yy"),
            )
            .unwrap();
    }
    let actor = cast.actor("committer").await;
    import(&actor, workbook.save_to_buffer().unwrap()).await;
    commit_draft(&actor).await.unwrap();
    assert_eq!(cast.repository("annual_cost").await, ["1.234", "0.3"]);
    assert_eq!(cast.repository("end_of_life").await, ["2031-03-04"; 2]);
    assert_eq!(cast.repository("personal_data").await, ["yes", "no"]);
}

#[apply(on_both_databases!)]
async fn an_upload_reports_ambiguities_and_matching_the_columns_resolves_them(backend: Backend) {
    let cast = Cast::new(backend).await;
    let actor = cast.actor("committer").await;
    let id = uploads::try_out(&actor, UploadKind::Items, "list.csv", "System,Sunset\nWiki,03/04/2031".into())
        .await
        .unwrap();
    let detail =
        async || uploads::page(&actor, id, &Listing::default()).await.unwrap().rows.rows.remove(0).detail;
    assert!(detail().await.starts_with("No column is matched to the name."));
    let matching = Matching {
        columns: keys(&["name", "end_of_life"]),
        shape: "application".to_owned(),
        ..Matching::default()
    };
    uploads::match_columns(&actor, id, matching.clone()).await.unwrap();
    assert!(detail().await.contains("could be 2031-04-03 or 2031-03-04. Say how"));
    let stale = uploads::page(&actor, id, &Listing::default()).await.unwrap().digest.unwrap_or_default();
    uploads::match_columns(&actor, id, Matching { order: Some(DateOrder::MonthFirst), ..matching })
        .await
        .unwrap();
    assert!(!uploads::apply(&actor, id, &stale).await.unwrap());
    assert!(apply_upload(&actor, id).await.unwrap());
    while uploads::is_running(&actor, id).await.unwrap() {
        tokio::task::yield_now().await;
    }
    commit_draft(&actor).await.unwrap();
    assert_eq!(cast.repository("end_of_life").await, ["2031-03-04"]);
}

#[apply(on_both_databases!)]
async fn a_file_of_several_chunks_finds_repeats_across_them(backend: Backend) {
    let cast = Cast::new(backend).await;
    let rows: String = (0..2_100).chain([7]).map(|number| format!("Server {number},Server\n")).collect();
    let actor = cast.actor("editor").await;
    let results = import(&actor, format!("name,shape\n{rows}")).await;
    assert_eq!(results[2_100], "refused Server 7: Line 9 is about the same item.");
    assert_eq!(draft(&actor).await.diff.size, 2_100);
}

#[tokio::test]
async fn a_large_file_in_any_order_is_reported_by_line_and_the_first_row_with_an_id_wins() {
    let cast = Cast::new(Backend::Sqlite).await;
    let rows: String =
        (0..2_100).rev().map(|number| format!("ci-{number:08},Server {number},Server\n")).collect();
    let file = format!("id,name,shape\n{rows}ci-00002099,Aardvark,Server\n");
    let results = import(&cast.actor("editor").await, file).await;
    assert!(
        (0..2_100)
            .rev()
            .zip(&results)
            .all(|(number, row)| row.starts_with(&format!("added Server {number}:")))
    );
    assert_eq!(results[2_100], "refused Aardvark: Line 2 is about the same item.");
}

#[tokio::test]
async fn a_number_cell_keeps_its_value_beside_text_with_a_decimal_comma() {
    let cast = Cast::new(Backend::Sqlite).await;
    let mut workbook = Workbook::new();
    let rows = [
        ["name", "shape", "annual_cost"],
        ["A", "Application", "2,5"],
        ["B", "Application", ""],
        ["C", "Application", "2.5"],
    ];
    workbook.add_worksheet().write_row_matrix(0, 0, rows).unwrap().write(2, 2, 1.234).unwrap();
    let (actor, matching) = (
        cast.actor("committer").await,
        Matching {
            decimal: Some(wardroom_domain::items::notation::DecimalMark::Comma),
            ..Matching::default()
        },
    );
    let report =
        items::upload::import(&actor, workbook.save_to_buffer().unwrap(), matching, false).await.unwrap();
    assert!(report.rows[2].detail.contains("“2.5” is not written as you chose"));
    commit_draft(&actor).await.unwrap();
    assert_eq!(cast.repository("annual_cost").await, ["2.5", "1.234"]);
}

#[tokio::test]
async fn odd_spaces_a_bad_id_similar_headings_and_a_stray_byte_cause_no_duplicate_or_garbled_item() {
    let Landscape { cast, billing, .. } = Landscape::new(Backend::Sqlite).await;
    let actor = cast.actor("committer").await;
    create(&actor, "Big Shop").await;
    let file = format!(
        "name,shape,id,Owner (IT),Owner (business)\nBig\u{a0} Shop,Application\nBills,Application,{billing}\nNew,Application,new"
    );
    let results: Vec<String> = import(&actor, file).await.iter().map(|row| row[..7].to_owned()).collect();
    assert_eq!(results, ["unchang", "changed", "refused"]);
    let stray = ["name,shape\nCafé,Server\nA".as_bytes(), &[0x92], b",Server"].concat();
    assert_refusal(
        items::upload::import(&actor, stray, Matching::default(), false).await.map(drop),
        Invalid,
        "Line 3 is not UTF-8",
    );
}
