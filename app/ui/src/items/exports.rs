//! Downloading items, and saved sets of columns.

use wardroom_domain::items::{ColumnSet, ExportsPage};

use crate::prelude::*;

#[server(endpoint = "exports/page", input = Json)]
async fn load_exports(slug: String, listing: Listing) -> Result<ExportsPage, Failure> {
    Ok(service::items::exports::page(&*actor(&slug).await?, listing.option("shape")).await?)
}

#[server(endpoint = "exports/save")]
async fn save_column_set(
    slug: String,
    name: String,
    #[server(default)] shape: String,
    #[server(default)] columns: Vec<String>,
) -> Result<Done, Failure> {
    service::items::exports::save_set(&*actor(&slug).await?, &name, &shape, &columns).await?;
    Ok(Done::saying("The column set is saved."))
}

#[server(endpoint = "exports/delete")]
async fn delete_column_set(slug: String, set: String) -> Result<Done, Failure> {
    service::items::exports::delete_set(&*actor(&slug).await?, set.parse()?).await?;
    Ok(Done::saying("The column set is deleted."))
}

pub fn exports_page() -> AnyView {
    page(|place| load_exports(place.slug.clone(), place.listing()), exports)
}

fn exports(place: &Place, ExportsPage { shapes, columns, can_export, saved }: ExportsPage) -> AnyView {
    let (file, shape) = (paths::section(&place.slug, "items.csv"), place.get("shape").to_owned());
    let tab = |key: &str, name: &str| {
        view! { <a href=place.with(&[("shape", key)]) aria-current=(key == shape).then_some("page")>{name.to_owned()}</a> }
    };
    let tabs = std::iter::once(tab("", "All shapes"))
        .chain(shapes.iter().map(|shape| tab(&shape.key, &shape.name)))
        .collect_view();
    let row = |set: ColumnSet| {
        let shape = shapes
            .iter()
            .find(|shape| shape.key == set.shape)
            .map_or("All shapes", |shape| &shape.name)
            .to_owned();
        let (href, name, id) =
            (Place::link(&file, [("set", &*set.id.to_string())]), set.name.clone(), set.id.to_string());
        view! {
            <tr>
                <td><span class="lines"><span class="name">{set.name.clone()}</span> <span class="detail">{set.columns.join(", ")}</span></span></td>
                <td>{shape}</td>
                <td class="row-actions"><div class="actions end">
                    {can_export.then(|| view! { <a class="button" href=href download aria-label=format!("Download {}", set.name)>"Download"</a> })}
                    <Form id=format!("delete-{id}") action=DeleteColumnSet::PATH inline=true><Hidden name="set" value=id /> <Submit label="Delete" tone=Tone::Plain label_for=name /></Form>
                </div></td>
            </tr>
        }
        .into_any()
    };
    let sets = saved.map(|sets| {
        let (rows, shape, columns) = (sets.into_iter().map(row).collect::<Vec<_>>(), shape.clone(), columns.clone());
        let table = match rows.is_empty() {
            true => view! { <Empty icon=icons::LuColumns3 title="No column sets yet" advice="Save the columns of an export that you need again." /> }.into_any(),
            false => view! { <Table headings=&["Name", "Shape", ""] rows /> }.into_any(),
        };
        view! {
            <div class="toolbar"><h2>"Saved column sets"</h2> <DialogButton opens="save" label="New column set" icon=icons::LuPlus /></div>
            <div class="card">{table}</div>
            <Dialog id="save" title="New column set" action=SaveColumnSet::PATH>
                <Field name="name" label="Name" />
                <Hidden name="shape" value=shape />
                <fieldset class="checks narrow">
                    <legend>"Columns"</legend>
                    {columns.into_iter().map(|(key, label)| view! { <Check name="columns[]" value=key checked=true><span>{label}</span></Check> }).collect_view()}
                </fieldset>
                <DialogActions label="Save" />
            </Dialog>
        }
    });
    let tick = |(key, label): (String, String)| view! { <label class="check"><input type="checkbox" name="columns[]" value=key checked /> <span>{label}</span></label> };
    view! {
        <PageHeader title="Export items" about="Committed items as CSV, which can be edited and uploaded again." />
        <nav class="tabs" aria-label="Shapes">{tabs}</nav>
        {can_export.then(|| view! {
            <Card title="Download">
                <form class="form" method="get" action=file>
                    <Hidden name="shape" value=shape />
                    <fieldset class="checks narrow"><legend class="unseen">"Columns"</legend> {columns.into_iter().map(tick).collect_view()}</fieldset>
                    <div class="actions"><button type="submit" class="button accent"><Icon icon=icons::LuDownload /> "Download CSV"</button></div>
                </form>
            </Card>
        })}
        {sets}
    }
    .into_any()
}
