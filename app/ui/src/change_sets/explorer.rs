//! The Explorer: any change set as a field-by-field difference from the repository.

use wardroom_domain::{
    ChangeSetId,
    change_sets::{ChangeKind, ChangeRow, Diff, FieldDiff},
    paging::Page,
};

use super::{change_badge, field_list};
use crate::{prelude::*, shapes::mark};

/// The form that the Explorer's checkboxes belong to.
pub(super) const SELECTION: &str = "selection";

#[server(endpoint = "changes/resolve")]
async fn resolve_conflict(
    slug: String,
    set: String,
    revision: i64,
    subject: String,
    field: String,
    #[server(default)] seen: String,
    act: String,
) -> Result<Done, Failure> {
    let actor = actor(&slug).await?;
    let subject = subject.parse::<wardroom_domain::ItemId>()?.0;
    service::change_sets::resolve(&actor, set.parse()?, revision, subject, &field, &seen, act == "keep")
        .await?;
    Ok(Done::saying("The conflict is resolved."))
}

/// `open` is the change set and its revision. If it is given, changes can be ticked and conflicts resolved.
#[component]
pub(super) fn Explorer(diff: Diff, open: Option<(ChangeSetId, i64)>) -> impl IntoView {
    let Diff { rows, size, blocked } = diff;
    if size == 0 {
        return view! {
            <div class="card">
                <Empty
                    icon=icons::LuGitCompareArrows
                    title="No changes"
                    advice="What is proposed here appears in this list until it is committed or discarded."
                />
            </div>
        }
        .into_any();
    }
    let kinds =
        [options(&[("", "Any change"), ("blocked", "Conflicts")]), options(ChangeKind::OPTIONS)].concat();
    let list = change_list(rows, open, change_badge);
    let conflicts = PageUrl::current().with(&[("kind", "blocked"), ("page", ""), ("q", "")]);
    view! {
        {(blocked > 0)
            .then(|| {
                view! {
                    <Callout tone=Tone::Danger>
                        {format!(
                            "{} cannot be committed before it is clear what should hold. ",
                            text::count(blocked, "change"),
                        )} <a href=conflicts>"Show the conflicts"</a>
                    </Callout>
                }
            })}
        <Search label="Search the changes" filters=vec![("kind", "Filter by kind of change", kinds)] />
        <div class="card explorer">{list.or_else(no_match)}</div>
    }
    .into_any()
}

/// `None` if there are no rows.
pub(super) fn change_list(
    rows: Page<ChangeRow>,
    open: Option<(ChangeSetId, i64)>,
    badge: fn(ChangeKind) -> AnyView,
) -> Option<AnyView> {
    let row = |row: ChangeRow| {
        let ChangeRow { subject, kind, title, shape, look, fields, authors, obstacle, warnings } = row;
        let subject = subject.to_string();
        let label = format!("Select {title}");
        let tick =
            open.map(|_| view! { <Tick form=SELECTION name="changes[]" value=subject.clone() label /> });
        let icon = look.map_or_else(
            || {
                view! {
                    <span class="node-icon">
                        <Icon icon=icons::LuWaypoints />
                    </span>
                }
                .into_any()
            },
            mark,
        );
        let detail = [shape, format!("by {}", authors.join(", "))]
            .iter()
            .filter(|part| !part.is_empty())
            .cloned()
            .collect::<Vec<_>>()
            .join(" · ");
        let fields = field_list(fields, |field| conflict(field, kind, &subject, open));
        view! {
            <li class="change">
                <div class="who">
                    {tick} {icon} <span class="lines">
                        <span class="name">{title}</span>
                        <span class="detail">{detail}</span>
                    </span> {badge(kind)}
                </div>
                {fields}
                {obstacle.map(|obstacle| view! { <Callout tone=Tone::Danger>{obstacle}</Callout> })}
                {warnings
                    .into_iter()
                    .map(|warning| view! { <Callout tone=Tone::Warning>{warning}</Callout> })
                    .collect_view()}
            </li>
        }
        .into_any()
    };
    (!rows.rows.is_empty()).then(|| {
        view! {
            <ul aria-label="Changes">{rows.rows.into_iter().map(row).collect::<Vec<_>>()}</ul>
            <Pager position=rows.position noun="change" />
        }
        .into_any()
    })
}

fn conflict(
    field: &FieldDiff,
    kind: ChangeKind,
    subject: &str,
    open: Option<(ChangeSetId, i64)>,
) -> Option<AnyView> {
    let current = field.conflict.clone()?;
    let words = if current.is_empty() {
        "The repository has cleared it since.".to_owned()
    } else {
        format!("The repository now has “{current}”.")
    };
    let (keep, drop) = if kind == ChangeKind::Delete {
        ("Delete it anyway", "Do not delete it")
    } else {
        ("Keep the proposed value", "Take the repository’s")
    };
    let (key, subject) = (field.key.clone(), subject.to_owned());
    let form = open.map(|(set, revision)| {
        view! {
            <Form id=format!("resolve-{subject}-{key}") action=ResolveConflict::PATH inline=true>
                <Hidden name="set" value=set.to_string() />
                <Hidden name="revision" value=revision.to_string() />
                <Hidden name="subject" value=subject />
                <Hidden name="field" value=key />
                <Hidden name="seen" value=current />
                <div class="actions">
                    <Submit label=keep act="keep" tone=Tone::Plain />
                    <Submit label=drop act="drop" tone=Tone::Plain />
                </div>
            </Form>
        }
    });
    Some(
        view! {
            <div class="conflict">
                <p class="error">{words}</p>
                {form}
            </div>
        }
        .into_any(),
    )
}
