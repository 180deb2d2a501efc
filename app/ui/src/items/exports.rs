//! Downloading items, and saved sets of columns.

use wardroom_domain::items::{ColumnSet, ExportsPage};

use crate::prelude::*;

/// The parameters of the list of items that an export honours.
pub(super) const FILTERS: [&str; 5] = ["shape", "q", "where", "state", "sort"];

#[server(endpoint = "exports/page", input = Json)]
async fn load_exports(slug: String, listing: Listing) -> Result<ExportsPage, Failure> {
    Ok(service::items::exports::page_for(&*actor(&slug).await?, &listing).await?)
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
    page(|url| load_exports(url.slug.clone(), url.listing()), exports)
}

fn exports(url: &PageUrl, ExportsPage { shapes, columns, scope, can_export, saved }: ExportsPage) -> AnyView {
    let (file, shape) = (paths::section(&url.slug, "items.csv"), url.get("shape").to_owned());
    let workbook = paths::section(&url.slug, "items.xlsx");
    let filters: Vec<(&str, &str)> = FILTERS
        .into_iter()
        .map(|name| (name, url.get(name)))
        .filter(|(_, value)| !value.is_empty())
        .collect();
    let hidden = filters
        .iter()
        .map(|&(name, value)| view! { <Hidden name value=value.to_owned() /> }.into_any())
        .collect::<Vec<_>>();
    let clear = filters.iter().any(|(name, _)| !["shape", "sort"].contains(name)).then(|| {
        view! {
            " "
            <a href=PageUrl::link(&url.path, [("shape", &*shape)])>"Clear the filters"</a>
        }
    });
    let tab = |key: &str, name: &str| {
        view! {
            <a href=url.with(&[("shape", key), ("where", "")]) aria-current=(key == shape).then_some("page")>
                {name.to_owned()}
            </a>
        }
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
        let (name, id) = (set.name.clone(), set.id.to_string());
        let [href, for_excel] = [&file, &workbook]
            .map(|path| PageUrl::link(path, filters.iter().copied().chain([("set", &*id)])));
        view! {
            <tr>
                <td>
                    <span class="lines">
                        <span class="name">{set.name.clone()}</span>
                        <span class="detail">{set.columns.join(", ")}</span>
                    </span>
                </td>
                <td>{shape}</td>
                <td class="row-actions">
                    <div class="actions end">
                        {can_export
                            .then(|| {
                                view! {
                                    <a
                                        class="button"
                                        href=href
                                        download
                                        aria-label=format!("Download {}", set.name)
                                    >
                                        "Download"
                                    </a>
                                    <a
                                        class="button"
                                        href=for_excel
                                        download
                                        aria-label=format!("{} for Excel", set.name)
                                    >
                                        "For Excel"
                                    </a>
                                }
                            })} <Form id=format!("delete-{id}") action=DeleteColumnSet::PATH inline=true>
                            <Hidden name="set" value=id />
                            <Submit label="Delete" tone=Tone::Plain label_for=name />
                        </Form>
                    </div>
                </td>
            </tr>
        }
        .into_any()
    };
    let sets = saved.map(|sets| {
        let (rows, shape, columns) =
            (sets.into_iter().map(row).collect::<Vec<_>>(), shape.clone(), columns.clone());
        let table = match rows.is_empty() {
            true => view! {
                <Empty
                    icon=icons::LuColumns3
                    title="No column sets yet"
                    advice="Save the columns of an export that you need again."
                />
            }
            .into_any(),
            false => view! { <Table headings=&["Name", "Shape", ""] rows /> }.into_any(),
        };
        view! {
            <div class="toolbar">
                <h2>"Saved column sets"</h2>
                <DialogButton opens="save" label="New column set" icon=icons::LuPlus />
            </div>
            <div class="card">{table}</div>
            <Dialog id="save" title="New column set" action=SaveColumnSet::PATH>
                <Field name="name" label="Name" />
                <Hidden name="shape" value=shape />
                <fieldset class="checks narrow">
                    <legend>"Columns"</legend>
                    {columns
                        .into_iter()
                        .map(|(key, label)| {
                            view! {
                                <Check name="columns[]" value=key checked=true>
                                    <span>{label}</span>
                                </Check>
                            }
                        })
                        .collect_view()}
                </fieldset>
                <DialogActions label="Save" />
            </Dialog>
        }
    });
    let tick = |(key, label): (String, String)| {
        view! {
            <label class="check">
                <input type="checkbox" name="columns[]" value=key checked />
                <span>{label}</span>
            </label>
        }
    };
    view! {
        <PageHeader
            title="Export items"
            about="Committed items as CSV or for Excel, which can be edited and uploaded again."
        />
        <nav class="tabs" aria-label="Shapes">
            {tabs}
        </nav>
        {can_export
            .then(|| {
                view! {
                    <Card title="Download">
                        <form class="form" method="get" action=file>
                            {hidden}
                            <p>{scope.join(" ")} {clear}</p>
                            <fieldset class="checks narrow">
                                <legend class="unseen">"Columns"</legend>
                                {columns.into_iter().map(tick).collect_view()}
                            </fieldset>
                            <div class="actions">
                                <button type="submit" class="button accent" formaction=workbook>
                                    <Icon icon=icons::LuFileSpreadsheet />
                                    "Download for Excel"
                                </button>
                                <button type="submit" class="button">
                                    <Icon icon=icons::LuDownload />
                                    "Download CSV"
                                </button>
                            </div>
                        </form>
                    </Card>
                }
            })}
        {sets}
    }
    .into_any()
}
