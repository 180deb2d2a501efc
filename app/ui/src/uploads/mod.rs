//! Uploading a file, and the report that is shown before it is applied.

mod reading;

use reading::ApplyUpload;
use wardroom_domain::{
    Link,
    organizations::Screen,
    uploads::{FILE_LIMIT, ROW_LIMIT, ReportRow, RowResult, UploadKind, UploadPage},
};

use crate::prelude::*;

#[cfg(feature = "ssr")]
async fn try_out(slug: &str, kind: UploadKind) -> Result<Done, Failure> {
    let context = RequestContext::current()?;
    let actor = context.actor(slug).await?;
    let (name, content) = context.take_attachment().map(|file| (file.name, file.content)).unwrap_or_default();
    Ok(Done::default()
        .then(paths::upload(slug, service::uploads::try_out(&actor, kind, &name, content).await?)))
}

#[server(endpoint = "uploads/members")]
async fn upload_members(slug: String) -> Result<Done, Failure> {
    try_out(&slug, UploadKind::Members).await
}

#[server(endpoint = "uploads/data-model")]
async fn upload_data_model(slug: String) -> Result<Done, Failure> {
    try_out(&slug, UploadKind::DataModel).await
}

#[server(endpoint = "uploads/items")]
pub async fn upload_items(slug: String) -> Result<Done, Failure> {
    try_out(&slug, UploadKind::Items).await
}

#[server(endpoint = "uploads/page", input = Json)]
async fn load_upload(slug: String, upload: String, listing: Listing) -> Result<UploadPage, Failure> {
    Ok(service::uploads::page(&*actor(&slug).await?, upload.parse()?, &listing).await?)
}

#[component]
pub fn UploadDialog(kind: UploadKind) -> impl IntoView {
    let (title, action, about) = match kind {
        UploadKind::Members => (
            "Upload members",
            UploadMembers::PATH,
            "Take the user list of Entra ID, Microsoft 365, Google Workspace, Okta, Slack or Active Directory as it is, or any table with a column of addresses. New people are invited with their roles and groups. You see a result for each row first.",
        ),
        _ => (
            "Upload a data model",
            UploadDataModel::PATH,
            "The file replaces all roles, custom privileges and shapes. Those of your own that it leaves out are deleted.",
        ),
    };
    view! {
        <Dialog id="upload" title action has_file=true>
            <p>{about}</p>
            {file_field(kind)}
            <DialogActions label="Preview" />
        </Dialog>
    }
    .into_any()
}

pub fn file_field(kind: UploadKind) -> AnyView {
    let size = FILE_LIMIT >> 20;
    let (accept, hint) = match kind {
        UploadKind::DataModel => (".json", format!("JSON as downloaded here, up to {size} MB.")),
        _ => (
            ".csv,.tsv,.txt,.xlsx",
            format!("CSV, TSV or xlsx, up to {size} MB and {}.", text::count(ROW_LIMIT as u64, "row")),
        ),
    };
    view! { <FileField accept hint /> }.into_any()
}

pub fn upload_page() -> AnyView {
    page(|url| load_upload(url.slug.clone(), url.id.clone(), url.listing()), report)
}

fn report(url: &PageUrl, page: UploadPage) -> AnyView {
    let UploadPage {
        kind,
        file_name,
        applied,
        digest,
        notes,
        totals,
        effects,
        rows,
        matching: _,
        reading,
        seats,
        remedy: lacking,
        progress,
        cut_off,
    } = page;
    let (section, screen) = match kind {
        UploadKind::Members => ("Members", Screen::Members),
        UploadKind::DataModel => ("Data model", Screen::DataModel),
        UploadKind::Items => ("Upload items", Screen::Upload),
    };
    if let Some(done) = progress {
        let total: u64 = totals.iter().map(|(_, count)| count).sum();
        return view! {
            <PageHeader title=format!("Applying {file_name}") about="It goes on if you leave this page." />
            <Progress
                label=format!("{} of {} rows are done.", text::number(done), text::number(total))
                done
                total
            />
        }
        .into_any();
    }
    let any_refused = totals.iter().any(|(result, _)| *result == RowResult::Refused);

    let (title, about) = match (applied, digest.is_some()) {
        (true, _) => (format!("Result of {file_name}"), "The file has been applied."),
        _ if reading.as_ref().is_some_and(|form| form.obstacle.is_some()) => {
            (format!("Preview of {file_name}"), "The file cannot be applied as it is read now.")
        }
        _ if cut_off => (
            format!("Preview of {file_name}"),
            "Applying this file was cut off. Apply it again to finish; nothing will be doubled.",
        ),
        (_, true) => {
            (format!("Preview of {file_name}"), "Nothing has changed yet. Refused rows will be left out.")
        }
        _ => (format!("Preview of {file_name}"), "Applying this file would change nothing."),
    };
    let (id, trail) = (url.id.clone(), vec![(section.to_owned(), screen.path(&url.slug))]);
    let choices =
        totals.iter().map(|&(result, _)| (result.key().to_owned(), look(result, applied).0.to_owned()));
    let filters = vec![(
        "result",
        "Filter by result",
        options(&[("", "Any result")]).into_iter().chain(choices).collect(),
    )];
    let total = |(result, count): (RowResult, u64)| {
        let (label, tone) = look(result, applied);
        view! { <Badge text=format!("{label}: {}", text::number(count)) tone /> }
    };
    let row = |ReportRow { line, subject, result, detail }: ReportRow| {
        let (label, tone) = look(result, applied);
        view! {
            <tr>
                <td>
                    <span class="lines">
                        <span class="name">{subject}</span>
                        <span class="detail">{line.map(|line| format!("Line {line}"))}</span>
                    </span>
                </td>
                <td>
                    <Badge text=label tone />
                </td>
                <td>{detail}</td>
            </tr>
        }
        .into_any()
    };
    let (obstacle, hints) =
        reading.as_ref().map(|form| (form.obstacle.clone(), form.hints.clone())).unwrap_or_default();
    let (notes, has_rows) = ([hints, notes].concat(), !totals.is_empty() && obstacle.is_none());
    let remedy = |link: Option<Link>| {
        link.map(|link| {
            view! {
                " "
                <a href=link.href>{link.label}</a>
                ", then update this preview."
            }
        })
    };
    let outcome = view! {
        {obstacle
            .map(|problem| {
                view! {
                    <Callout tone=Tone::Warning>
                        {problem.message} {remedy(problem.remedy.map(|link| *link))}
                    </Callout>
                }
            })}
        {(!notes.is_empty()).then(|| view! { <Callout>{notes.join(" ")}</Callout> })}
        {lacking
            .filter(|_| !applied)
            .map(|link| {
                view! {
                    <Callout tone=Tone::Warning>
                        "Not everyone can be invited yet." {remedy(Some(link))}
                    </Callout>
                }
            })}
        {(!effects.is_empty())
            .then(|| {
                view! {
                    <Card title="Who gains and who loses">
                        <EffectList effects />
                    </Card>
                }
            })}
        {has_rows.then(|| view! { <p class="badges">{totals.into_iter().map(total).collect_view()}</p> })}
        {seats.filter(|_| !applied).map(|seats| view! { <p>{seats}</p> })}
    }
    .into_any();
    let (button, outcome) = match reading {
        Some(form) => (None, reading::form(id.clone(), digest, form, any_refused, outcome)),
        None => (digest, outcome),
    };
    view! {
        <PageHeader title about trail>
            {button
                .map(|digest| {
                    view! {
                        <Form id="apply" action=ApplyUpload::PATH inline=true>
                            <Hidden name="upload" value=id />
                            <Hidden name="shown" value=digest />
                            <Submit label="Apply" />
                        </Form>
                    }
                })}
        </PageHeader>
        {(applied && kind == UploadKind::Items)
            .then(|| {
                view! {
                    <Callout tone=Tone::Accent>
                        "The rows are future state until they are committed. "
                        {crate::change_sets::draft_link()}
                    </Callout>
                }
            })}
        {outcome}
        {has_rows
            .then(|| {
                view! {
                    <Search label="Search the rows" filters />
                    <div class="card">
                        {paged_table(&["Row", "Result", "Detail"], rows, "row", row).or_else(no_match)}
                    </div>
                }
            })}
    }
    .into_any()
}

fn look(result: RowResult, applied: bool) -> (&'static str, Tone) {
    let (before, after, tone) = match result {
        RowResult::Invited => ("To invite", "Invited", Tone::Good),
        RowResult::Added => ("To add", "Added", Tone::Good),
        RowResult::Changed => ("To change", "Changed", Tone::Accent),
        RowResult::Deleted => ("To delete", "Deleted", Tone::Warning),
        RowResult::Unchanged => ("Unchanged", "Unchanged", Tone::Plain),
        RowResult::Refused => ("Refused", "Refused", Tone::Danger),
        RowResult::Skipped => ("To skip", "Skipped", Tone::Plain),
    };
    (if applied { after } else { before }, tone)
}
