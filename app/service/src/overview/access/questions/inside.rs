//! Who reaches anything inside a teamspace or a folder.

use wardroom_domain::{
    access::{Access, Source, access},
    paging::Listing,
    questions::{Cell, Report},
    sharing::Level,
    text,
};

use super::{super::vantage::Vantage, Extent, headings, row};
use crate::{
    Actor, Result,
    kernel::{
        access::{Members, SharesOf},
        index::{Member, Set},
    },
};

/// The most places that a member's row names, on a page and in an export.
const SHOWN: usize = 5;
const EXPORTED: usize = 100;

/// The options are `node`, and those of [`Vantage::of`].
pub(super) async fn report(actor: &Actor, listing: &Listing, extent: Extent<'_>) -> Result<Report> {
    let vantage = Vantage::of(actor, listing).await?;
    let (root, present) = (vantage.node(listing).await?, actor.index().await?);
    let members = Members::all(&vantage).await?.reaching_within(root);
    let (tree, sight, now) = (&members.index.tree, &vantage.sight, vantage.now);
    let inside: Set = tree.descendants(root) & tree.live();
    let most = if matches!(extent, Extent::All) { EXPORTED } else { SHOWN };
    let line = |member: &Member| {
        let subject = members.index.subject(member);
        let own = (tree.shared_with(&subject, now) | tree.owned_by(member.row.id)) & &inside;
        let (mut highest, mut places, mut total) = (None::<Level>, Vec::new(), 0);
        for node in std::iter::once(root).chain(own) {
            let facts = sight.facts(tree, node, SharesOf::Member(&subject));
            let level = |access: Option<Access<'_>>| access.and_then(|access| access.level);
            let Some(here) = access(&subject, &facts, now) else { continue };
            // A place is named only if it gives more than its parent.
            if node != root && here.level <= level(access(&subject, &facts[..facts.len() - 1], now)) {
                continue;
            }
            (highest, total) = (highest.max(here.level), total + 1);
            if places.len() < most {
                places.push(format!("In {}: {}", sight.place(tree, node), here.explain(&subject)));
            }
            if matches!(here.source, Source::Manager(_)) {
                break;
            }
        }
        let others = total - places.len() as u64;
        places.extend((others > 0).then(|| format!("And {}.", text::count(others, "further place"))));
        let highest = highest.map(Level::label).unwrap_or_default().to_owned();
        row(&present, &member.row, vec![Cell::Text(highest), Cell::Text(places.join("\n"))])
    };
    Ok(Report {
        title: format!("Who reaches anything in {}", sight.place(tree, root)),
        remark: "What is in the trash is left out.".to_owned(),
        moment: vantage.moment(),
        headings: headings(&["Highest level", "Where, and why"]),
        rows: extent.rows(members.len(), members.by_name(), line),
    })
}
