//! How future state is marked, the same everywhere: by a sign and a word, not by colour alone.

use wardroom_domain::{
    change_sets::{ChangeKind, FieldDiff, SubmissionRow, SubmissionState},
    shapes::FieldKind,
};

use crate::prelude::*;

pub fn change_badge(kind: ChangeKind) -> AnyView {
    badge(kind, kind.label())
}

/// For a change that has been committed.
pub(super) fn past_badge(kind: ChangeKind) -> AnyView {
    let label = match kind {
        ChangeKind::Create => "Created",
        ChangeKind::Update => "Changed",
        ChangeKind::Delete => "Deleted",
        ChangeKind::Link => "Dependency added",
        ChangeKind::Unlink => "Dependency removed",
    };
    badge(kind, label)
}

fn badge(kind: ChangeKind, label: &str) -> AnyView {
    let (sign, tone) = match kind {
        ChangeKind::Create | ChangeKind::Link => ('+', Tone::Good),
        ChangeKind::Update => ('~', Tone::Warning),
        ChangeKind::Delete | ChangeKind::Unlink => ('−', Tone::Danger),
    };
    view! { <Badge text=format!("{sign} {label}") tone /> }.into_any()
}

pub(super) fn state_badge(state: SubmissionState) -> AnyView {
    let tone = match state {
        SubmissionState::Pending => Tone::Accent,
        SubmissionState::Approved => Tone::Good,
        SubmissionState::Rejected => Tone::Danger,
        SubmissionState::Withdrawn => Tone::Plain,
    };
    view! { <Badge text=state.label() tone /> }.into_any()
}

pub fn from_to(from: String, to: String) -> AnyView {
    let from = (!from.is_empty()).then(|| {
        view! {
            <del>
                <span class="unseen">"before: "</span>
                {from}
            </del>
            " "
        }
    });
    let to = (!to.is_empty()).then(|| {
        view! {
            <ins>
                <span class="unseen">"after: "</span>
                {to}
            </ins>
        }
    });
    view! {
        {from}
        {to}
    }
    .into_any()
}

/// `below` may add something under a field.
pub fn field_list(fields: Vec<FieldDiff>, below: impl Fn(&FieldDiff) -> Option<AnyView>) -> Option<AnyView> {
    let field = |field: FieldDiff| {
        let more = below(&field);
        let shown =
            |value: String| if field.kind == Some(FieldKind::Number) { text::decimal(&value) } else { value };
        let change = from_to(shown(field.from), shown(field.to));
        view! {
            <dt>{field.label}</dt>
            <dd>{change} {more}</dd>
        }
        .into_any()
    };
    (!fields.is_empty()).then(|| {
        view! { <dl class="changes">{fields.into_iter().map(field).collect::<Vec<_>>()}</dl> }.into_any()
    })
}

pub fn credits(proposed_by: String, approved_by: Option<String>, committed_by: String) -> AnyView {
    let lines = [
        (!proposed_by.is_empty()).then(|| format!("Proposed by {proposed_by}")),
        approved_by.as_ref().map(|name| format!("Approved by {name}")),
        Some(if approved_by.is_some() {
            format!("Committed automatically for {committed_by}")
        } else {
            format!("Committed by {committed_by}")
        }),
    ];
    view! {
        <span class="lines">
            {lines.into_iter().flatten().map(|line| view! { <span>{line}</span> }).collect_view()}
        </span>
    }
    .into_any()
}

pub fn draft_link() -> AnyView {
    view! { <a href=paths::section(&PageUrl::current().slug, "changes/draft")>"Review your draft"</a> }
        .into_any()
}

/// A card that lists the submissions, or `None` if there are none.
pub(super) fn submission_list(slug: &str, submissions: Vec<SubmissionRow>) -> Option<AnyView> {
    let row = |row: SubmissionRow| {
        let detail = format!(
            "{}, submitted by {} on {}",
            text::count(row.size, "change"),
            row.submitted_by,
            clock::moment(row.submitted)
        );
        let verdict = row.decided_by.map(|name| format!("By {name}. {}", row.reason));
        view! {
            <li>
                <span class="lines">
                    <a class="name" href=paths::submission(slug, row.id)>
                        {row.title}
                    </a>
                    <span class="detail">{detail}</span>
                    <span class="detail">{verdict}</span>
                </span>
                {state_badge(row.state)}
            </li>
        }
    };
    let rows: Vec<_> = submissions.into_iter().map(row).collect();
    (!rows.is_empty()).then(|| {
        view! {
            <Card title="Submissions" flush=true>
                <ul class="rows">{rows}</ul>
            </Card>
        }
        .into_any()
    })
}
