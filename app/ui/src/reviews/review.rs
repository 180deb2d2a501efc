use wardroom_domain::{
    ReviewId,
    reviews::{DECISION_LIMIT, ReviewItem, ReviewPage, Verdict},
};

use crate::prelude::*;

#[server(endpoint = "reviews/page", input = Json)]
async fn load_review(slug: String, review: String, listing: Listing) -> Result<ReviewPage, Failure> {
    Ok(service::reviews::page(&*actor(&slug).await?, review.parse()?, &listing).await?)
}

#[server(endpoint = "reviews/decide")]
async fn decide_in_review(
    slug: String,
    review: String,
    #[server(default)] items: Vec<String>,
    keep: bool,
) -> Result<Done, Failure> {
    let actor = actor(&slug).await?;
    let items = items.iter().map(|item| item.parse()).collect::<Result<Vec<_>, _>>()?;
    Ok(Done::saying(service::reviews::decide(&actor, review.parse()?, &items, keep).await? + "."))
}

#[server(endpoint = "reviews/decide-found")]
async fn decide_found(
    slug: String,
    review: String,
    #[server(default)] search: String,
    shown: u64,
    keep: bool,
) -> Result<Done, Failure> {
    let actor = actor(&slug).await?;
    Ok(Done::saying(
        service::reviews::decide_found(&actor, review.parse()?, &search, shown, keep).await? + ".",
    ))
}

#[server(endpoint = "reviews/sign-off")]
async fn sign_off_review(slug: String, review: String) -> Result<Done, Failure> {
    service::reviews::sign_off(&*actor(&slug).await?, review.parse()?).await?;
    Ok(Done::saying("The review is signed off."))
}

#[server(endpoint = "reviews/cancel")]
async fn cancel_review(slug: String, review: String) -> Result<Done, Failure> {
    service::reviews::cancel(&*actor(&slug).await?, review.parse()?).await?;
    Ok(Done::saying("Cancelled the review.").then(paths::section(&slug, "reviews")))
}

pub fn review_page() -> AnyView {
    page(|url| load_review(url.slug.clone(), url.id.clone(), url.listing()), review)
}

fn review(
    url: &PageUrl,
    ReviewPage { row, items, can_decide, can_manage, listed_so_far, undecided_found }: ReviewPage,
) -> AnyView {
    let (id, progress) = (row.id, super::progress(&row));
    let signed = row.signed_off.as_ref().map(|(by, _)| format!(" Signed off by {by}.")).unwrap_or_default();
    let about = format!("Started by {} on {}.{signed}", row.started.0, clock::day(row.started.1));
    let trail = vec![if can_manage { ("Reviews", "reviews") } else { ("Tasks", "tasks") }];
    let trail = trail
        .into_iter()
        .map(|(label, section)| (label.to_owned(), paths::section(&url.slug, section)))
        .collect();
    if let Some(done) = listed_so_far {
        let label = format!(
            "Listing the grants: {} of {}. You can leave this page.",
            text::number(done),
            text::number(row.grants)
        );
        return view! {
            <PageHeader title=format!("Review: {}", row.title) about trail />
            <Progress label done total=row.grants />
        }
        .into_any();
    }
    let actions = can_manage.then(|| match row.signed_off {
        Some(_) => {
            let href = PageUrl::link(&paths::section(&url.slug, "review.csv"), [("review", url.id.as_str())]);
            view! {
                <a class="button accent" href=href download>
                    <Icon icon=icons::LuDownload />
                    "Export the record"
                </a>
            }
            .into_any()
        }
        None => closing(id, row.undecided == 0),
    });
    let open: Vec<String> =
        items.rows.iter().filter(|item| item.verdict.is_none()).map(|item| item.id.to_string()).collect();
    let is_more_than_a_page = undecided_found > open.len() as u64;
    let keep_rest = (open.len() > 1).then(|| {
        let label = format!("Keep the {} undecided on this page", open.len());
        decision("keep-rest".to_owned(), id, open, true, label, None)
    });
    let by_filter = |keep| all_found(url, id, undecided_found, keep);
    let (keep_all, revoke_all) =
        (is_more_than_a_page.then(|| by_filter(true)), (undecided_found > 1).then(|| by_filter(false)));
    let keep_rest =
        can_decide.then(|| view! { <div class="actions end">{revoke_all} {keep_all} {keep_rest}</div> });
    let filters = vec![("state", "Filter by state", options(&[("", "All grants"), ("open", "Undecided")]))];
    view! {
        <PageHeader title=format!("Review: {}", row.title) about trail>
            {actions}
        </PageHeader>
        <div class="toolbar">
            <div class="wide">
                <Search label="Search the grants" filters />
            </div>
            {progress}
        </div>
        <div class="card">
            {paged_table(&["Holder", "Grant", ""], items, "grant", |item| self::item(id, item, can_decide))
                .or_else(no_match)}
        </div>
        {keep_rest}
    }
    .into_any()
}

/// A button and its dialog, for all the undecided grants that the search finds.
fn all_found(url: &PageUrl, review: ReviewId, found: u64, keep: bool) -> AnyView {
    let (search, (id, verb)) =
        (url.get("q").to_owned(), if keep { ("keep-found", "Keep") } else { ("revoke-found", "Revoke") });
    let which = match search.trim() {
        "" => text::count(found, "undecided grant"),
        words => format!("{} with “{words}”", text::count(found, "undecided grant")),
    };
    let about = match keep || found <= DECISION_LIMIT {
        true => format!("This decides on the {which}, on all pages. A decision is final."),
        false => format!(
            "This revokes the first {} of the {which}. A decision is final.",
            text::number(DECISION_LIMIT)
        ),
    };
    let label = format!("{verb} all {}", text::number(found));
    view! {
        <DialogButton opens=id label=label.clone() />
        <Dialog id title=format!("{label}?") action=DecideFound::PATH>
            <Hidden name="review" value=review.to_string() />
            <Hidden name="search" value=search />
            <Hidden name="shown" value=found.to_string() />
            <Hidden name="keep" value=keep.to_string() />
            <p>{about}</p>
            <DialogActions label=format!("{verb} them") tone=if keep { Tone::Accent } else { Tone::Danger } />
        </Dialog>
    }
    .into_any()
}

fn closing(id: ReviewId, is_ready: bool) -> AnyView {
    view! {
        <DialogButton opens="cancel" label="Cancel the review" />
        {is_ready.then(|| view! { <DialogButton opens="sign-off" label="Sign off" tone=Tone::Accent /> })}
        <Dialog id="cancel" title="Cancel the review?" action=CancelReview::PATH>
            <Hidden name="review" value=id.to_string() />
            <p>"Its record is discarded. What it has revoked stays revoked."</p>
            <DialogActions label="Discard it" tone=Tone::Danger />
        </Dialog>
        <Dialog id="sign-off" title="Sign off the review?" action=SignOffReview::PATH>
            <Hidden name="review" value=id.to_string() />
            <p>"The record gets your name, and can no longer be changed."</p>
            <DialogActions label="Sign off" />
        </Dialog>
    }
    .into_any()
}

fn item(
    review: ReviewId,
    ReviewItem { id, holder, held, verdict, own_access, node }: ReviewItem,
    can_decide: bool,
) -> AnyView {
    let state = match verdict {
        Some((verdict, by)) => {
            let (text, tone) = match verdict {
                Verdict::Kept => ("Kept", Tone::Good),
                Verdict::Revoked => ("Revoked", Tone::Danger),
                Verdict::Gone => (verdict.label(), Tone::Plain),
                Verdict::Moved | Verdict::Changed => (verdict.label(), Tone::Warning),
            };
            let by = format!("by {by}{}", if own_access { ", about their own access" } else { "" });
            view! {
                <span class="lines">
                    <span>
                        <Badge text tone />
                    </span>
                    <span class="detail">{by}</span>
                </span>
            }
            .into_any()
        }
        None if can_decide => {
            let button = |label: &str, keep| {
                decision(
                    format!("{label}-{id}"),
                    review,
                    vec![id.to_string()],
                    keep,
                    label.to_owned(),
                    Some(format!("{holder}: {held}")),
                )
            };
            view! { <div class="actions">{button("Keep", true)} {button("Revoke", false)}</div> }.into_any()
        }
        None => view! { <Badge text="Undecided" /> }.into_any(),
    };
    let held = match node {
        Some(node) => {
            view! { <a href=paths::node(&PageUrl::current().slug, node.kind, node.id)>{held}</a> }.into_any()
        }
        None => held.into_any(),
    };
    view! {
        <tr>
            <td class="name">{holder}</td>
            <td>{held}</td>
            <td class="verdict">{state}</td>
        </tr>
    }
    .into_any()
}

fn decision(
    form: String,
    review: ReviewId,
    items: Vec<String>,
    keep: bool,
    label: String,
    about: Option<String>,
) -> AnyView {
    view! {
        <Form id=form action=DecideInReview::PATH inline=true>
            <Hidden name="review" value=review.to_string() />
            <Hidden name="keep" value=keep.to_string() />
            <Baseline name="items[]" values=items />
            <Submit label tone=Tone::Plain label_for=about.unwrap_or_default() />
        </Form>
    }
    .into_any()
}
