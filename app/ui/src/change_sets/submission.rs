//! A submission: the revision that was submitted, its comments, and the decision.

use wardroom_domain::change_sets::{ChangeKind, Comment, SubmissionPage};

use super::{commit::commit_status, credits, explorer::Explorer, marks::state_badge};
use crate::prelude::*;

#[server(endpoint = "submissions/page", input = Json)]
async fn load_submission(
    slug: String,
    submission: String,
    listing: Listing,
) -> Result<SubmissionPage, Failure> {
    Ok(service::change_sets::submission_page(&*actor(&slug).await?, submission.parse()?, &listing).await?)
}

#[server(endpoint = "submissions/approve")]
async fn approve_submission(
    slug: String,
    submission: String,
    #[server(default)] reason: String,
) -> Result<Done, Failure> {
    let commit =
        service::change_sets::approval::approve(&*actor(&slug).await?, submission.parse()?, &reason).await?;
    Ok(Done::saying(format!("Approved. {}", commit.outcome())))
}

#[server(endpoint = "submissions/reject")]
async fn reject_submission(slug: String, submission: String, reason: String) -> Result<Done, Failure> {
    service::change_sets::approval::reject(&*actor(&slug).await?, submission.parse()?, &reason).await?;
    Ok(Done::saying("Rejected. The changes can now be reworked."))
}

#[server(endpoint = "submissions/withdraw")]
async fn withdraw_submission(slug: String, submission: String) -> Result<Done, Failure> {
    service::change_sets::approval::withdraw(&*actor(&slug).await?, submission.parse()?).await?;
    Ok(Done::saying("Withdrawn. The changes can be edited again."))
}

#[server(endpoint = "submissions/comment")]
async fn comment_on_submission(slug: String, submission: String, comment: String) -> Result<Done, Failure> {
    service::change_sets::approval::comment(&*actor(&slug).await?, submission.parse()?, &comment).await?;
    Ok(Done::saying("Your comment is added."))
}

pub fn submission_page() -> AnyView {
    page(|url| load_submission(url.slug.clone(), url.id.clone(), url.listing()), submission)
}

fn plural(kind: ChangeKind) -> &'static str {
    match kind {
        ChangeKind::Create => "New items",
        ChangeKind::Update => "Changed items",
        ChangeKind::Delete => "Deleted items",
        ChangeKind::Link => "New dependencies",
        ChangeKind::Unlink => "Removed dependencies",
    }
}

fn submission(url: &PageUrl, page: SubmissionPage) -> AnyView {
    let SubmissionPage {
        row,
        board,
        change_set,
        proposed_by,
        approvers,
        diff,
        comments,
        commit,
        destination,
        can_decide,
        can_withdraw,
        totals,
        is_stranded,
    } = page;
    let stranded = is_stranded.then(|| {
        view! {
            <Callout tone=Tone::Warning>
                "Nobody who was asked can approve this any longer. Once it is withdrawn, it can go to another approver."
            </Callout>
        }
    });
    let (id, changes) = (row.id, text::count(row.size, "change"));
    let conflicts = match diff.blocked {
        0 => String::new(),
        blocked => format!("{} in conflict", text::number(blocked)),
    };
    let of_kinds = totals.into_iter().map(|(kind, count)| (plural(kind), text::number(count), String::new()));
    let facts: Vec<_> = [("In all", changes.clone(), conflicts)].into_iter().chain(of_kinds).collect();
    let which = move || view! { <Hidden name="submission" value=id.to_string() /> };
    let comment = |Comment { author, at, text }: Comment| {
        view! {
            <li class="stack">
                <Who name=author detail=clock::moment(at) />
                <p class="prose">{text}</p>
            </li>
        }
    };
    let decision = row.decided_by.zip(row.decided).map(|(name, at)| {
        view! {
            <dt>"Decided"</dt>
            <dd>{format!("By {name}, on {}. {}", clock::moment(at), row.reason)}</dd>
        }
    });
    let may_follow = change_set.is_some();
    let record = commit.clone().map(|commit| {
        view! {
            <dt>"Commit"</dt>
            <dd>{commit.outcome()} {credits(commit.proposed_by, commit.approved_by, commit.committed_by)}</dd>
        }
    });
    let board = board.map(|board| {
        view! {
            <a class="button" href=paths::node(&url.slug, board.kind, board.id)>
                <Icon icon=icons::LuPresentation />
                "Open the board"
            </a>
        }
    });
    let change_set = change_set.map(|set| {
        view! {
            <a class="button" href=paths::changes(&url.slug, set)>
                "Open the change set"
            </a>
        }
    });
    view! {
        <PageHeader
            title=format!("Submission: {}", row.title)
            trail=vec![("Changes".to_owned(), paths::section(&url.slug, "changes"))]
        >
            {board}
            {change_set}
            {can_withdraw
                .then(|| {
                    view! {
                        <Form id="withdraw" action=WithdrawSubmission::PATH inline=true>
                            {which()}
                            <Submit label="Withdraw" tone=Tone::Plain />
                        </Form>
                    }
                })}
            {can_decide
                .then(|| {
                    view! {
                        <DialogButton opens="reject" label="Reject" />
                        <DialogButton opens="approve" label="Approve" tone=Tone::Accent icon=icons::LuCheck />
                    }
                })}
        </PageHeader>
        {stranded}
        <Summary facts />
        {commit.and_then(|commit| commit_status(commit, may_follow))}
        <Card title="Record">
            <dl class="facts">
                <dt>"State"</dt>
                <dd>{state_badge(row.state)}</dd>
                <dt>"Proposed by"</dt>
                <dd>{proposed_by.join(", ")}</dd>
                <dt>"Submitted"</dt>
                <dd>
                    {format!(
                        "By {}, on {}, to {}.",
                        row.submitted_by,
                        clock::moment(row.submitted),
                        text::list(&approvers, "and"),
                    )}
                </dd>
                {decision}
                {record}
            </dl>
        </Card>
        <Explorer diff open=None />
        <Card title="Comments">
            <ul class="stack">{comments.into_iter().map(comment).collect_view()}</ul>
            <Form id="comment" action=CommentOnSubmission::PATH>
                {which()}
                <TextArea name="comment" label="Your comment" />
                <div class="actions">
                    <Submit label="Comment" tone=Tone::Plain />
                </div>
            </Form>
        </Card>
        {can_decide
            .then(|| {
                view! {
                    <Dialog id="approve" title=format!("Approve {changes}?") action=ApproveSubmission::PATH>
                        <p>"They are committed at once. " {destination}</p>
                        {which()}
                        <TextArea name="reason" label="Remark" optional=true />
                        <DialogActions label="Approve and commit" />
                    </Dialog>
                    <Dialog id="reject" title="Reject these changes?" action=RejectSubmission::PATH>
                        {which()}
                        <TextArea
                            name="reason"
                            label="Reason"
                            hint="They stay future state, and can be reworked and submitted again."
                        />
                        <DialogActions label="Reject" tone=Tone::Danger />
                    </Dialog>
                }
            })}
    }
    .into_any()
}
