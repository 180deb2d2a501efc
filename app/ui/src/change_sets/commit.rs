//! One commit, with the state of each change if it goes to an outside repository.

use wardroom_domain::change_sets::{CommitPage, CommitRow, CommitState, StepRow, StepState};

use super::{change_badge, credits, explorer::change_list, marks::past_badge};
use crate::{access::MissingRights, prelude::*};

#[server(endpoint = "commits/page", input = Json)]
async fn load_commit(slug: String, commit: String, listing: Listing) -> Result<CommitPage, Failure> {
    Ok(service::change_sets::commit_page(&*actor(&slug).await?, commit.parse()?, &listing).await?)
}

#[server(endpoint = "commits/retry")]
async fn retry_commit(slug: String, commit: String) -> Result<Done, Failure> {
    service::change_sets::retry(&*actor(&slug).await?, commit.parse()?).await?;
    Ok(Done::saying("It goes on from where it stands."))
}

#[server(endpoint = "commits/give-up")]
async fn give_up_commit(slug: String, commit: String) -> Result<Done, Failure> {
    service::change_sets::give_up(&*actor(&slug).await?, commit.parse()?).await?;
    Ok(Done::saying("Given up. What was not written is future state again."))
}

pub fn commit_page() -> AnyView {
    page(|url| load_commit(url.slug.clone(), url.id.clone(), url.listing()), commit)
}

fn commit(
    url: &PageUrl,
    CommitPage { row, account, steps, can_steer, changes, missing }: CommitPage,
) -> AnyView {
    let step = |StepRow { kind, title, state, reason }: StepRow| {
        let tone = match state {
            StepState::Done => Tone::Good,
            StepState::Refused => Tone::Danger,
            StepState::Sent => Tone::Accent,
            StepState::Waiting | StepState::GivenUp => Tone::Plain,
        };
        view! {
            <tr>
                <td>
                    <span class="name">{title}</span>
                    " "
                    {change_badge(kind)}
                </td>
                <td>
                    <Badge text=state.label() tone />
                </td>
                <td class="quiet">{reason}</td>
            </tr>
        }
        .into_any()
    };
    let (id, is_stuck) = (row.id.to_string(), can_steer && row.trouble.is_some());
    let give_up = can_steer.then(|| {
        let id = id.clone();
        view! {
            <Dialog id="give-up" title="Give up this commit?" action=GiveUpCommit::PATH>
                <Hidden name="commit" value=id />
                <p>
                    "What has been written stays in the repository. The rest is future state again, and needs a new commit or approval."
                </p>
                <DialogActions label="Give up" tone=Tone::Danger />
            </Dialog>
        }
    });
    let table = (!account.is_empty()).then(|| {
        let (state, label) =
            if url.get("state").is_empty() { ("refused", "Show only the refused") } else { ("", "Show all") };
        let filter = (row.refused > 0).then(|| {
            view! {
                <div class="actions">
                    <a class="button" href=url.with(&[("state", state), ("page", "")])>
                        {label}
                    </a>
                </div>
            }
        });
        view! {
            {filter}
            <div class="card">
                {paged_table(&["Change", "State", "Reason"], steps, "change", step).or_else(no_match)}
            </div>
        }
    });
    let changes = changes.and_then(|changes| change_list(changes, None, past_badge)).map(|list| {
        view! {
            <p class="hint">"The list includes the dependencies that went with deleted items."</p>
            <div class="card explorer">{list}</div>
            <MissingRights rights=missing />
        }
    });
    let (title, about, state) =
        (format!("Commit: {}", row.title), clock::moment(row.at), commit_status(row.clone(), false));
    let outcome = state.is_none().then(|| {
        view! {
            <dt>"Outcome"</dt>
            <dd>{row.outcome()}</dd>
        }
    });
    let account = (!account.is_empty()).then(|| {
        view! {
            <dt>"Written with"</dt>
            <dd>{account}</dd>
        }
    });
    view! {
        <PageHeader title about>
            {can_steer.then(|| view! { <DialogButton opens="give-up" label="Give up" /> })}
            {is_stuck
                .then(|| {
                    view! {
                        <Form id="retry" action=RetryCommit::PATH inline=true>
                            <Hidden name="commit" value=id />
                            <Submit label="Retry" icon=icons::LuRotateCw />
                        </Form>
                    }
                })}
        </PageHeader>
        {state}
        <Card title="Record">
            <dl class="facts">
                {outcome} <dt>"Who"</dt>
                <dd>{credits(row.proposed_by, row.approved_by, row.committed_by)}</dd> {account}
            </dl>
        </Card>
        {table}
        {changes}
        {give_up}
    }
    .into_any()
}

/// A progress bar or a warning; `None` for a commit that is wholly done. With `linked`, the warning links to the
/// commit's page.
pub(super) fn commit_status(commit: CommitRow, linked: bool) -> Option<AnyView> {
    let words = format!("{} {}", commit.outcome(), commit.trouble.as_deref().unwrap_or_default());
    let link = linked.then(|| {
        view! {
            " "
            <a href=paths::commit(&PageUrl::current().slug, commit.id)>"See each change"</a>
        }
    });
    match commit.state {
        CommitState::Running if commit.trouble.is_none() => Some(
            view! { <Progress label=words done=commit.applied + commit.refused total=commit.total /> }
                .into_any(),
        ),
        CommitState::Done if commit.applied == commit.total => None,
        _ => Some(view! { <Callout tone=Tone::Warning>{words} {link}</Callout> }.into_any()),
    }
}
