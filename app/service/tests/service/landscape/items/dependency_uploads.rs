use crate::fixtures::sheets::*;

#[apply(on_both_databases!)]
async fn an_archi_model_arrives_with_its_relations(backend: Backend) {
    let (cast, admin) = Cast::nord(backend).await;
    let early = upload_items(&admin, sample_file("i-archi-relations.csv"), as_shape("Application")).await;
    assert!(results(&early)[0].ends_with("Upload the items first."));
    let elements =
        [sample_file("i-archi-elements.csv"), b"\"id-5\",\"BusinessActor\",\"Clerk\",\"\",\"\"\n".to_vec()]
            .concat();
    upload_items(&admin, elements, Reading::default()).await;
    let more = b"\"id-6\",\"AssignmentRelationship\",\"\",\"\",\"id-5\",\"id-00000000000000000000000000000002\",\"\"\n";
    let report = upload_items(
        &admin,
        [&sample_file("i-archi-relations.csv")[..], more].concat(),
        as_shape("Application"),
    )
    .await;
    let expected = [
        "srv-01 → Billing added: Billing → Uses → srv-01.",
        "id-5 → Billing skipped: Its source was skipped when the items were uploaded.",
    ];
    assert_eq!(results(&report), expected);
    assert_eq!(cast.committed(&admin).await.len(), 2);
    assert_eq!(cast.bed.query("SELECT kind FROM dependencies").await, ["uses"]);
    assert!(
        !upload_items(&admin, sample_file("i-archi-relations.csv"), Reading::default())
            .await
            .changes_anything()
    );
}

#[tokio::test]
async fn servicenows_relationships_join_items_by_name() {
    let (cast, admin) = Cast::nord(Backend::Sqlite).await;
    for file in ["i-existing.csv", "i-servicenow.csv"] {
        upload_items(&admin, sample_file(file), Reading::default()).await;
    }
    let report = upload_items(&admin, sample_file("i-servicenow-rel.csv"), Reading::default()).await;
    let expected = [
        "Billing → srv-01 added: Billing → Runs on → srv-01.",
        "Billing → orders-db added: Billing → Depends on → orders-db.",
    ];
    assert_eq!(results(&report), expected);
    assert_eq!(cast.committed(&admin).await.len(), 3);
}

#[tokio::test]
async fn each_dependency_has_a_result_and_no_name_is_guessed() {
    let Landscape { cast, payroll, .. } = Landscape::new(Backend::Sqlite).await;
    let actor = cast.actor("editor").await;
    items::create(&actor, "service", values(&[("name", "Payroll")])).await.unwrap();
    let file = format!(
        "From,Relation,To,Source shape\nBilling,Runs on,DB-01,\nPayroll,Uses,Billing,\nPayroll,Uses,Billing,Service\n\
         db-01,Runs::Runs on,{payroll},\nBilling,Used by,db-01,\nBilling,Feeds,db-01,\nBilling,,db-01,\nBilling,uses,Billing,\n\
         db-01,Hosts::Hosted on,Billing,"
    );
    let expected = [
        "unchanged: Billing → Runs on → db-01.",
        "refused: “Payroll” fits 2 items.",
        "added: Payroll → Uses → Billing.",
        "added: Payroll → Runs on → db-01.",
        "refused: There is no relationship type “Used by”.",
        "added: db-01 → Depends on → Billing.",
        "added: Billing → Uses → db-01.",
        "refused: A dependency joins two different items.",
        "skipped: Line 2 is about the same dependency.",
    ];
    let rows = results(
        &upload_items(
            &actor,
            file.clone(),
            matching(as_shape("Uses"), &[], &[("type", "Feeds", "<depends_on")]),
        )
        .await,
    );
    assert_eq!(rows.len(), expected.len());
    for (row, expected) in rows.iter().zip(expected) {
        assert!(row.contains(expected), "{row}");
    }
    let viewer = cast.actor("viewer").await;
    cast.refuses(
        items::upload::import_with(&viewer, file.into(), Reading::default(), false),
        Forbidden,
        "import.items",
    )
    .await;
}

#[tokio::test]
async fn an_item_file_with_columns_named_like_dependency_ends_is_still_read_as_items() {
    let (_cast, admin) = Cast::nord(Backend::Sqlite).await;
    for (file, name) in
        [("name,type,source,target\nFeed,Batch,SAP,DWH", "Feed"), ("name,from,to\nLease,2030,2031", "Lease")]
    {
        assert_eq!(
            results(&upload_items(&admin, file, as_shape("Service")).await),
            [format!("{name} added: Service.")]
        );
    }
}
