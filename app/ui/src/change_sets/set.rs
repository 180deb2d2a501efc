//! A change set: its Explorer, and the forms to commit, submit or discard it.

use uuid::Uuid;
use wardroom_domain::{
    ChangeSetId, Link,
    change_sets::{ChangeSetPage, SubmissionState},
    members::Person,
    sharing::Candidate,
};

use super::{
    commit::commit_status,
    explorer::{Explorer, SELECTION},
    marks::submission_list,
};
use crate::{page::TabState, prelude::*};

/// `set` is an id, or `draft` for the member's own.
#[server(endpoint = "changes/page", input = Json)]
async fn load_set(slug: String, set: String, listing: Listing) -> Result<ChangeSetPage, Failure> {
    let actor = actor(&slug).await?;
    let id = if set == "draft" { ChangeSetId(actor.member_id().0) } else { set.parse()? };
    Ok(service::change_sets::page(&actor, id, &listing).await?)
}

#[server(endpoint = "changes/act")]
async fn act_on_changes(
    slug: String,
    set: String,
    revision: i64,
    act: String,
    #[server(default)] changes: Vec<String>,
    shown_at: Option<Uuid>,
) -> Result<Done, Failure> {
    use service::change_sets::{self, Selection};
    let actor = actor(&slug).await?;
    let ticked = changes
        .iter()
        .map(|id| id.parse().map(|wardroom_domain::ItemId(id)| id))
        .collect::<Result<_, _>>()?;
    let selection = if act.ends_with("-all") { Selection::All } else { Selection::Only(ticked) };
    Ok(Done::saying(match act.trim_end_matches("-all") {
        "commit" => {
            let commit =
                change_sets::commit_as_shown(&actor, set.parse()?, revision, selection, shown_at).await?;
            // The change set's page would wait for a staged commit. The commit's own shows its progress.
            if commit.state == wardroom_domain::change_sets::CommitState::Running
                && commit.total > change_sets::STAGED_ABOVE
            {
                return Ok(Done::saying(commit.outcome()).then(paths::commit(&slug, commit.id)));
            }
            commit.outcome()
        }
        "discard" => format!(
            "Discarded {}.",
            text::count(change_sets::discard(&actor, set.parse()?, revision, selection).await?, "change")
        ),
        _ => {
            return Err(
                wardroom_domain::Problem::invalid("act", "Commit the changes, or discard them.").into()
            );
        }
    }))
}

#[server(endpoint = "changes/approvers", input = Json)]
async fn find_approvers(slug: String, set: String, typed: String) -> Result<Vec<Candidate>, Failure> {
    Ok(service::change_sets::approver_candidates(&*actor(&slug).await?, set.parse()?, &typed).await?)
}

#[server(endpoint = "changes/submit")]
async fn submit_changes(
    slug: String,
    set: String,
    revision: i64,
    #[server(default)] approvers: Vec<String>,
    #[server(default)] another: String,
    #[server(default)] note: String,
) -> Result<Done, Failure> {
    let to = [approvers, vec![another]].concat();
    let id =
        service::change_sets::approval::submit(&*actor(&slug).await?, set.parse()?, revision, &to, &note)
            .await?;
    Ok(Done::saying("Submitted. It is now a task for the approvers.").then(paths::submission(&slug, id)))
}

pub fn set_page() -> AnyView {
    page(
        |url| load_set(url.slug.clone(), url.id.clone(), url.listing()),
        |url, set| change_set(url, set, true),
    )
}

/// The change set as a panel beside a board. A board and its change set have the same id.
pub fn explorer_panel() -> AnyView {
    if cfg!(feature = "hydrate") {
        let unsaved = TabState::current().unsaved;
        on_cleanup(move || unsaved.set_aside());
    }
    page(
        |url| load_set(url.slug.clone(), url.id.clone(), url.listing()),
        |url, set| change_set(url, set, false),
    )
}

fn change_set(url: &PageUrl, page: ChangeSetPage, is_page: bool) -> AnyView {
    let (id, revision, size) = (page.id, page.revision, page.diff.size);
    let open = (page.frozen.is_none() && size > 0).then_some((id, revision));
    let latest = page.submissions.first().map(|row| {
        (row.state, paths::submission(&url.slug, row.id), row.decided_by.clone(), row.reason.clone())
    });
    let verdict = match latest {
        Some((SubmissionState::Pending, href, ..)) => Some(
            view! {
                <Callout tone=Tone::Accent>
                    "These changes are frozen until they are approved, rejected or withdrawn. "
                    <a href=href>"Open the submission"</a>
                </Callout>
            }
            .into_any(),
        ),
        Some((SubmissionState::Rejected, _, Some(name), reason)) if size > 0 => {
            let words = format!("{name} rejected the last submission: {reason}");
            Some(view! { <Callout tone=Tone::Warning>{words}</Callout> }.into_any())
        }
        _ => None,
    };
    let mut trail = vec![("Changes".to_owned(), paths::section(&url.slug, "changes"))];
    trail.extend(
        page.board.as_ref().map(|board| (board.name.clone(), paths::node(&url.slug, board.kind, board.id))),
    );
    let about = match page.board {
        Some(_) => "What this board proposes. None of it is in the repository yet.",
        None => {
            "Future state from the item library. Only its owner and Commit Users see it, until it is submitted."
        }
    };
    let can_submit = page.can_submit && page.no_approver.is_none();
    let submit =
        can_submit.then(|| submit_dialog(url, id, revision, size, page.approvers, page.more_approvers));
    let selection = open.map(|_| {
        selection(
            id,
            (revision, page.shown_at),
            size,
            (page.no_commit.clone(), page.commit_remedy),
            page.destination,
            page.takes_credentials,
        )
    });
    let button = can_submit.then(|| {
        view! { <DialogButton opens="submit" label="Submit for approval" tone=Tone::Accent icon=icons::LuSend /> }
    });
    let no_approver = page.no_approver.filter(|_| page.no_commit.is_some()).map(|advice| {
        view! {
            <Callout tone=Tone::Warning>
                <p>{advice}</p>
                <div class="actions">{remedy_button(page.approver_remedy)}</div>
            </Callout>
        }
    });
    let heading = match is_page {
        true => view! {
            <PageHeader title=page.title about trail>
                {button}
            </PageHeader>
        }
        .into_any(),
        false => view! {
            <p class="hint">{about}</p>
            {button}
        }
        .into_any(),
    };
    view! {
        {heading}
        {verdict}
        {page.last_commit.filter(|_| size > 0).and_then(|commit| commit_status(commit, true))}
        {no_approver}
        <Explorer diff=page.diff open />
        {selection}
        {submission_list(&url.slug, page.submissions)}
        {submit}
    }
    .into_any()
}

fn selection(
    set: ChangeSetId,
    (revision, shown_at): (i64, Uuid),
    size: u64,
    (no_commit, remedy): (Option<String>, Option<Link>),
    destination: String,
    takes_credentials: bool,
) -> AnyView {
    let all = text::count(size, "change");
    let can_commit = no_commit.is_none();
    let account = (can_commit && takes_credentials).then(|| {
        view! {
            " "
            <a href=paths::section(&PageUrl::current().slug, "me/servicenow")>"Your ServiceNow account"</a>
        }
    });
    let note = no_commit.map_or(destination, |reason| format!("You cannot commit them yourself. {reason}"));
    view! {
        <Form id=SELECTION action=ActOnChanges::PATH>
            <Hidden name="set" value=set.to_string() />
            <Hidden name="revision" value=revision.to_string() />
            <Baseline name="shown_at" values=vec![shown_at.to_string()] />
            <TickedElsewhere form=SELECTION noun="change" />
            <div class="actions">
                {can_commit
                    .then(|| {
                        view! {
                            <Submit
                                label=format!("Commit all ({})", text::number(size))
                                act="commit-all"
                                icon=icons::LuGitCommitHorizontal
                            />
                            <Submit label="Commit the ticked" act="commit" tone=Tone::Plain />
                        }
                    })} {remedy_button(remedy)}
                <DialogButton opens="discard" label="Discard" icon=icons::LuTrash2 />
                <p class="hint outlook">{note} {account}</p>
            </div>
            <Confirmation
                id="discard"
                title="Discard changes?"
                text=format!(
                    "This change set holds {all}. What you discard cannot be brought back, and a new item takes its new dependencies with it. The repository stays as it is.",
                )
            >
                <Submit label="Discard the ticked" act="discard" tone=Tone::Danger />
                <Submit label="Discard all" act="discard-all" tone=Tone::Danger />
            </Confirmation>
        </Form>
    }
    .into_any()
}

fn remedy_button(remedy: Option<Link>) -> Option<AnyView> {
    let Link { label, href } = remedy?;
    Some(view! { <LinkButton href=PageUrl::current().remedy(href) label /> }.into_any())
}

fn submit_dialog(
    url: &PageUrl,
    set: ChangeSetId,
    revision: i64,
    size: u64,
    approvers: Vec<Person>,
    more: bool,
) -> AnyView {
    let (slug, checked) = (url.slug.clone(), approvers.len() == 1);
    let approver = move |person: Person| {
        view! {
            <Check name="approvers[]" value=person.email.clone() checked>
                <span class="name">{person.name}</span>
                <span class="detail">{person.email}</span>
            </Check>
        }
    };
    view! {
        <Dialog
            id="submit"
            title=format!("Submit {} for approval", text::count(size, "change"))
            action=SubmitChanges::PATH
        >
            <p>"They are frozen until someone decides. The first approval commits them."</p>
            <Hidden name="set" value=set.to_string() />
            <Hidden name="revision" value=revision.to_string() />
            <fieldset class="checks">
                <legend>"Approvers"</legend>
                {approvers.into_iter().map(approver).collect_view()}
            </fieldset>
            {more
                .then(|| {
                    view! {
                        <Picker
                            name="another"
                            label="Another approver"
                            optional=true
                            find=move |typed| find_approvers(slug.clone(), set.to_string(), typed)
                        />
                    }
                })}
            <TextArea name="note" label="Note" optional=true />
            <DialogActions label="Submit" />
        </Dialog>
    }
    .into_any()
}
