use wardroom_domain::{shapes::FieldKind, uploads::UploadKind};
use wardroom_service::{
    Actor, Result, data_model,
    shapes::{self, FieldForm},
    uploads,
};

use crate::fixtures::landscape::*;

async fn version(actor: &Actor) -> i64 {
    shapes::list(actor).await.unwrap().version
}

async fn retype(actor: &Actor, key: &str, kind: FieldKind, choices: &str) -> Result<String> {
    let form = FieldForm { label: key, kind, choices, in_panel: true, column: "" };
    shapes::save_field(actor, "application", key, version(actor).await, form).await
}

#[apply(on_both_databases!)]
async fn changing_a_field_never_drops_a_stored_or_proposed_value(backend: Backend) {
    let Landscape { cast, billing, .. } = Landscape::new(backend).await;
    let actor = cast.actor("shapes").await;
    cast.refuses(
        retype(&actor, "owner", FieldKind::Number, ""),
        Invalid,
        "1 value that would no longer fit: “Ann”",
    )
    .await;
    cast.refuses(retype(&actor, "status", FieldKind::Choice, "Operational"), Invalid, "“Retired”").await;
    set(&cast.actor("editor").await, billing, "criticality", "Low").await;
    cast.refuses(retype(&actor, "criticality", FieldKind::Choice, "High"), Invalid, "“Low”").await;
    retype(&actor, "annual_cost", FieldKind::Text, "").await.unwrap();
    retype(&actor, "annual_cost", FieldKind::Number, "").await.unwrap();

    let remove =
        async |key| shapes::retire_field(&actor, "application", key, version(&actor).await).await.unwrap();
    assert!(remove("personal_data").await.ends_with("Deletes the field Personal data, which has no values."));
    assert!(remove("owner").await.ends_with("Hides the field Owner, and keeps its values."));
    assert_eq!(cast.repository("owner").await, ["", "", ""]);
    retype(&actor, "owner", FieldKind::Text, "").await.unwrap();
    assert_eq!(cast.repository("owner").await, ["Ann", "", "Ann"]);
}

#[apply(on_both_databases!)]
async fn what_is_in_use_cannot_be_deleted_and_a_stale_form_overwrites_nothing(backend: Backend) {
    let Landscape { cast, .. } = Landscape::new(backend).await;
    let actor = cast.actor("shapes").await;
    let seen = version(&actor).await;
    cast.refuses(shapes::delete_shape(&actor, "server", seen), Conflict, "by 1 item in the repository").await;
    cast.refuses(shapes::delete_relationship(&actor, "runs_on", seen), Conflict, "by 1 link").await;
    cast.refuses(shapes::delete_category(&actor, "technology", seen), Invalid, "needs its category").await;
    cast.refuses(shapes::create_shape(&actor, "SERVER", "technology"), Invalid, "Two shapes would be named")
        .await;
    shapes::delete_shape(&actor, "database", seen).await.unwrap();
    cast.refuses(shapes::delete_shape(&actor, "service", seen), Conflict, "Someone has changed the shapes")
        .await;
}

#[apply(on_both_databases!)]
async fn shapes_travel_in_the_data_model_file(backend: Backend) {
    let Landscape { cast, .. } = Landscape::new(backend).await;
    let (admin, twin) = (cast.actor("admin").await, cast.add_twin().await);
    shapes::create_shape(&twin, "Printer", "technology").await.unwrap();
    shapes::retire_field(&twin, "application", "owner", version(&twin).await).await.unwrap();
    let file = data_model::download(&twin).await.unwrap();
    let upload =
        uploads::try_out(&admin, UploadKind::DataModel, "model.json", file.into_bytes()).await.unwrap();
    let rows = uploads::page(&admin, upload, &Listing::searching("shape ")).await.unwrap().rows.rows;
    assert_eq!(
        (&*rows[0].subject, &*rows[1].detail),
        ("Shape Printer (printer)", "Hides the field Owner, and keeps its values.")
    );
    assert!(shapes::page(&admin, "printer").await.is_err());
    assert!(apply_upload(&admin, upload).await.unwrap());
    assert_eq!(shapes::page(&admin, "printer").await.unwrap().shape.name, "Printer");
}
