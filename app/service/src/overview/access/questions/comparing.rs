//! How two members' access differs.

use wardroom_domain::{
    Timestamp,
    access::{Subject, access, access_ends},
    paging::Listing,
    questions::{Cell, Report, ReportRow},
};

use super::{super::vantage::Vantage, Extent};
use crate::{
    Actor, Result,
    kernel::{access::SharesOf, index::NodeOrder},
};

const NO: &str = "No";

fn until(words: &str, ends: Option<Timestamp>) -> String {
    words.to_owned() + &ends.map(|ends| format!(", until {ends}")).unwrap_or_default()
}

/// The options are `who`, `other`, and those of [`Vantage::of`].
pub(super) async fn report(actor: &Actor, listing: &Listing, extent: Extent<'_>) -> Result<Report> {
    let vantage = Vantage::of(actor, listing).await?;
    let named = async |field| vantage.member(field, listing.option(field).unwrap_or_default()).await;
    let (members, index, now) =
        ([named("who").await?, named("other").await?], vantage.index().await?, vantage.now);
    let (both, book, tree) =
        (members.each_ref().map(|member| index.subject_or_blank(member)), &index.policy.roles, &index.tree);

    let mut found = Vec::new();
    let mut compare = |what: &dyn Fn() -> String, state: &dyn Fn(&Subject) -> String| {
        let [one, other] = both.each_ref().map(state);
        found.extend((one != other).then(|| [what(), one, other]));
    };
    compare(&|| "Membership".to_owned(), &|subject| match subject.is_suspended(now) {
        true => "Suspended".to_owned(),
        false => until("Active", subject.ends),
    });
    for role in book.roles() {
        compare(&|| format!("The role {}", role.name), &|subject| {
            let ways =
                subject.grants(now).filter(|grant| grant.holding.role == role.key).map(|grant| match &grant
                    .holding
                    .group
                {
                    Some(group) => format!("Through the group {}", group.name),
                    None => until("Yes", grant.holding.ends),
                });
            Some(ways.collect::<Vec<_>>().join("; "))
                .filter(|ways| !ways.is_empty())
                .unwrap_or_else(|| NO.to_owned())
        });
    }
    let yes_if = |holds: bool| if holds { "Yes" } else { NO }.to_owned();
    for group in both.iter().flat_map(|subject| &subject.groups) {
        compare(&|| format!("The group {}", group.name), &|subject| {
            yes_if(subject.group(group.id).is_some())
        });
    }
    for info in book.privilege_catalogue() {
        compare(&|| format!("The privilege “{}”", info.label), &|subject| {
            yes_if(subject.privileges(now).contains_key(&info.key))
        });
    }
    let own = |subject: &Subject| tree.shared_with(subject, now) | tree.owned_by(subject.id.0);
    let places = (own(&both[0]) | own(&both[1])) & tree.live();
    for (node, _) in tree.nodes.sorted(&places, NodeOrder::KindAndName) {
        compare(&|| format!("On {}", vantage.sight.place(tree, node)), &|subject| {
            let facts = tree.path(node, SharesOf::Member(subject));
            match access(subject, &facts, now).and_then(|access| access.level) {
                Some(level) => until(level.label(), access_ends(subject, &facts, level, now)),
                None => "Nothing".to_owned(),
            }
        });
    }

    let line = |cells: [String; 3]| ReportRow { person: None, cells: cells.map(Cell::Text).into() };
    Ok(Report {
        title: format!("How {} and {} differ", members[0].name, members[1].name),
        remark: "What they both have is left out.".to_owned(),
        moment: vantage.moment(),
        headings: vec!["What".to_owned(), members[0].in_words(), members[1].in_words()],
        rows: extent.rows(found.len() as u64, found.into_iter(), line),
    })
}
