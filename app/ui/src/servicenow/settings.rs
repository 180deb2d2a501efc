//! The connection to ServiceNow.

use wardroom_domain::servicenow::{Binding, Connection, ConnectionPage, Method};

use crate::{connections, prelude::*};

#[server(endpoint = "servicenow/page", input = Json)]
async fn load_connection(slug: String) -> Result<ConnectionPage, Failure> {
    Ok(service::servicenow::page(&*actor(&slug).await?).await?)
}

#[server(endpoint = "servicenow/connect")]
async fn connect_servicenow(
    slug: String,
    url: String,
    method: String,
    user: String,
    #[server(default)] secret: String,
) -> Result<Done, Failure> {
    let actor = actor(&slug).await?;
    let typed = service::servicenow::Credentials {
        url: &url,
        method: Method::parse("method", &method)?,
        user: &user,
        secret: &secret,
    };
    service::servicenow::connect(&actor, typed).await?;
    Ok(Done::saying("ServiceNow is the repository now."))
}

#[server(endpoint = "servicenow/test")]
async fn test_servicenow(slug: String) -> Result<Done, Failure> {
    let findings = service::servicenow::test(&*actor(&slug).await?).await?;
    Ok(match findings.len() {
        0 => Done::saying("The connection works, and every table and relationship type can be read."),
        count => Done::warning(format!("ServiceNow answers, with {}.", text::count(count as u64, "problem")))
            .with_details(findings),
    })
}

#[server(endpoint = "servicenow/sync")]
async fn sync_servicenow(slug: String) -> Result<Done, Failure> {
    service::servicenow::sync_now(&*actor(&slug).await?).await?;
    Ok(Done::saying("Reading everything again."))
}

#[server(endpoint = "servicenow/forget")]
async fn forget_missing(slug: String, shown: u64) -> Result<Done, Failure> {
    service::servicenow::forget_missing(&*actor(&slug).await?, shown).await?;
    Ok(Done::saying(format!("Forgot {}.", text::count(shown, "record"))))
}

#[server(endpoint = "servicenow/disconnect")]
async fn disconnect_servicenow(slug: String) -> Result<Done, Failure> {
    service::servicenow::disconnect(&*actor(&slug).await?).await?;
    Ok(Done::saying("Disconnected. Wardroom’s own tables are the repository again."))
}

pub fn settings_page() -> AnyView {
    page(|page_url| load_connection(page_url.slug), servicenow)
}

fn servicenow(
    page_url: &PageUrl,
    ConnectionPage { connection, bindings, can_edit_shapes, can_take_roles }: ConnectionPage,
) -> AnyView {
    let content = match connection {
        Some(connection) => {
            let roles = can_take_roles.then(|| super::roles::card(connection.roles.clone()));
            view! {
                {connection_card(connection)}
                {roles}
            }
            .into_any()
        }
        None => view! {
            <Card
                title="Connect ServiceNow"
                about="Its CMDB becomes the repository: Wardroom reads its items, and commits and approvals write there. Items that are here already stay in Wardroom only."
            >
                <Form id="connect" action=ConnectServicenow::PATH edit=true>
                    {fields(None)}
                    <div class="actions">
                        <Submit label="Connect" />
                    </div>
                </Form>
            </Card>
        }
        .into_any(),
    };
    let row = |Binding { key, shape, table, bound, unbound }: Binding| {
        let name = match can_edit_shapes {
            true => view! {
                <a class="name" href=paths::shape(&page_url.slug, &key)>
                    {shape}
                </a>
            }
            .into_any(),
            false => view! { <span class="name">{shape}</span> }.into_any(),
        };
        let table = if table.is_empty() { "No table: it stays in Wardroom".to_owned() } else { table };
        view! {
            <tr>
                <td>
                    <span class="lines">{name} <code>{table}</code></span>
                </td>
                <td>{bound.join(", ")}</td>
                <td class="quiet">{unbound.join(", ")}</td>
            </tr>
        }
        .into_any()
    };
    let rows = bindings.into_iter().map(row).collect();
    view! {
        {connections::section_header(page_url, ().into_any())}
        {content}
        <Card
            title="Shapes and tables"
            about="A Shape Editor binds each shape to a table, and its fields to columns."
            flush=true
        >
            <Table headings=&["Shape", "In ServiceNow, besides the name", "In Wardroom only"] rows />
        </Card>
    }
    .into_any()
}

fn fields(present: Option<(String, Method, String)>) -> AnyView {
    let is_stored = present.is_some();
    let hint = if is_stored {
        "Leave it empty to keep it. It is never shown."
    } else {
        "It is stored encrypted, and never shown."
    };
    let (url, method, user) = present.unwrap_or((String::new(), Method::OAuth, String::new()));
    view! {
        <div class="columns">
            <Field
                name="url"
                label="Instance URL"
                kind="url"
                value=url
                hint="Like https://acme.service-now.com"
            />
            <Select name="method" label="Sign in with" options=options(Method::OPTIONS) value=method.key() />
        </div>
        <div class="columns">
            <Field name="user" label="Client id or user name" value=user />
            <Field
                name="secret"
                label="Client secret or password"
                kind="password"
                autocomplete="new-password"
                hint
                optional=is_stored
            />
        </div>
    }
    .into_any()
}

fn connection_card(connection: Connection) -> AnyView {
    let Connection {
        url,
        method,
        user,
        synced,
        syncing,
        trouble,
        withheld,
        mirrored,
        local,
        missing,
        linked,
        ..
    } = connection;
    let facts = [
        ("Instance", url.clone()),
        (
            "Integration account",
            format!("{user}, by {}", if method == Method::OAuth { "OAuth" } else { "Basic" }),
        ),
        ("Own accounts", format!("Linked by {}", text::count(linked, "Commit User"))),
        ("Last sync", synced.map_or_else(|| "None yet".to_owned(), clock::moment)),
        ("Items", format!("{mirrored} from ServiceNow, {local} in Wardroom only")),
    ];
    let withheld: Vec<String> =
        withheld.iter().map(|(table, rows)| format!("{} of {table}", text::count(*rows, "row"))).collect();
    let withheld = (!withheld.is_empty()).then(|| ("Hidden by ServiceNow", text::list(&withheld, "and")));
    let facts = connections::facts(facts.into_iter().chain(withheld).collect());
    let progress = syncing.filter(|_| trouble.is_none()).map(|(what, done, total)| {
        let label = if total > 0 {
            format!("{what}: {} of {}.", text::number(done), text::count(total, "row"))
        } else {
            format!("{what}.")
        };
        view! { <Progress label done total /> }
    });
    let button = |id: &'static str, action: &'static str, label: &'static str| {
        view! {
            <Form id action inline=true>
                <Submit label tone=Tone::Plain />
            </Form>
        }
    };
    let present = Some((url.clone(), method, user));
    view! {
        <Card
            title="ServiceNow"
            about="Its CMDB is the repository. Changes there are read every five minutes, and everything once a day."
        >
            {facts}
            {progress}
            {trouble.map(|trouble| view! { <Callout tone=Tone::Warning>{trouble}</Callout> })}
            <div class="actions">
                {button("test", TestServicenow::PATH, "Test the connection")}
                {button("sync", SyncServicenow::PATH, "Sync now")}
                <DialogButton opens="connect" label="Edit" icon=icons::LuPencil />
                <DialogButton opens="disconnect" label="Disconnect" icon=icons::LuUnplug />
            </div>
        </Card>
        {(missing.0 > 0).then(|| missing_records_card(missing.0, &missing.1))}
        <Dialog id="connect" title="Edit the connection" action=ConnectServicenow::PATH edit=true>
            {fields(present)}
            <DialogActions label="Save" />
        </Dialog>
        <Dialog id="disconnect" title="Disconnect ServiceNow?" action=DisconnectServicenow::PATH>
            <p>
                {format!(
                    "All credentials for {url} are deleted. The items stay, as Wardroom’s own repository, and nothing changes in ServiceNow.",
                )}
            </p>
            <DialogActions label="Disconnect" tone=Tone::Danger />
        </Dialog>
    }
    .into_any()
}

fn missing_records_card(count: u64, names: &[String]) -> AnyView {
    let records = text::count(count, "record");
    let among = (!names.is_empty()).then(|| view! { <p>{format!("Among them: {}.", names.join(", "))}</p> });
    let about = "They have been deleted there, or an ACL hides them; ServiceNow does not say which. They stay here until you decide.";
    view! {
        <Card title=format!("ServiceNow no longer shows {records}") about>
            {among}
            <div class="actions">
                <DialogButton opens="forget" label="Forget them" />
            </div>
        </Card>
        <Dialog id="forget" title=format!("Forget {records}?") action=ForgetMissing::PATH>
            <Hidden name="shown" value=count.to_string() />
            <p>
                "They leave the catalog and all boards, with their dependencies and the fields that only Wardroom has. Nothing changes in ServiceNow."
            </p>
            <DialogActions label="Forget" tone=Tone::Danger />
        </Dialog>
    }
    .into_any()
}
