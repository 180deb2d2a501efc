//! Uploading items, and matching the file's columns.

use wardroom_domain::{
    items::{
        MatchingForm,
        notation::{DateOrder, DecimalMark},
    },
    uploads::UploadKind,
};

use crate::{prelude::*, uploads};

#[server(endpoint = "items/upload-page", input = Json)]
async fn load_item_upload(slug: String) -> Result<bool, Failure> {
    Ok(service::items::upload::page(&*actor(&slug).await?).await?)
}

/// `columns` are by their place in the file.
#[server(endpoint = "uploads/match")]
async fn match_columns(
    slug: String,
    upload: String,
    columns: std::collections::BTreeMap<String, String>,
    #[server(default)] shape: String,
    #[server(default)] decimal: String,
    #[server(default)] order: String,
) -> Result<Done, Failure> {
    let actor = actor(&slug).await?;
    let matching = wardroom_domain::items::Matching {
        columns: (0..columns.len())
            .map(|place| columns.get(&format!("c{place}")).cloned().unwrap_or_default())
            .collect(),
        shape,
        decimal: (!decimal.is_empty()).then(|| DecimalMark::parse("decimal", &decimal)).transpose()?,
        order: (!order.is_empty()).then(|| DateOrder::parse("order", &order)).transpose()?,
    };
    service::uploads::match_columns(&actor, upload.parse()?, matching).await?;
    Ok(Done::saying("The preview is up to date."))
}

pub fn upload_page() -> AnyView {
    page(|place| load_item_upload(place.slug), start)
}

fn start(_: &Place, can_import: bool) -> AnyView {
    let action = match can_import {
        true => view! { <Form id="upload" action=uploads::UploadItems::PATH has_file=true>{uploads::file_field(UploadKind::Items)} <div class="actions"><Submit label="Preview" /></div></Form> }.into_any(),
        false => view! { <Callout tone=Tone::Warning>"Uploading a file needs the privilege Import items (import.items), which your roles do not give."</Callout> }.into_any(),
    };
    view! {
        <PageHeader title="Upload items" about="You match the columns and see a result for each row before anything goes into your draft." />
        <Card title="The file" about="One item a row, with a column for its name, one for its shape, and one for each field. A row with the name and shape of an existing item changes that item. Empty cells leave their fields alone.">
            {action}
        </Card>
    }
    .into_any()
}

/// It stands open if some row was refused, since the matching may be why.
pub fn matching_card(upload: String, form: MatchingForm, open: bool) -> AnyView {
    let MatchingForm { matching, headings, targets, shapes } = form;
    let with = |none: &str, rest: Vec<(String, String)>| [options(&[("", none)]), rest].concat();
    let targets = with("Leave it out", targets);
    let (shapes, marks, orders) = (
        with("None", shapes),
        with("As the file shows", options(DecimalMark::OPTIONS)),
        with("As the file shows", options(DateOrder::OPTIONS)),
    );
    let column = move |(place, ((heading, sample), key)): (usize, ((String, String), String))| {
        let label = if heading.is_empty() { format!("Column {}", place + 1) } else { heading };
        view! { <Select name=format!("columns[c{place}]") label options=targets.clone() value=key hint=sample /> }
    };
    view! {
        <details class="card disclosure" open=open>
            <summary>"Column matching"</summary>
            <Form id="matching" action=MatchColumns::PATH>
                <Hidden name="upload" value=upload />
                <div class="field-grid narrow">{headings.into_iter().zip(matching.columns).enumerate().map(column).collect_view()}</div>
                <div class="columns">
                    <Select name="shape" label="Shape for rows without one" options=shapes value=matching.shape />
                    <Select name="decimal" label="Decimal mark" options=marks value=matching.decimal.map_or("", DecimalMark::key) />
                    <Select name="order" label="Dates" options=orders value=matching.order.map_or("", DateOrder::key) />
                </div>
                <div class="actions"><Submit label="Update the preview" tone=Tone::Plain /></div>
            </Form>
        </details>
    }
    .into_any()
}
