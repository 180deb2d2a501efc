//! What someone would get by accepting their invitation now, for the page behind its link.

use uuid::Uuid;
use wardroom_domain::{privileges::Privilege, roles::EDITOR, sharing::Level, text};

use super::{
    Terms,
    arriving::{sorted_groups, within_reach},
    terms::privileges_of,
};
use crate::{
    Result,
    kernel::{access, tenant::Tenant},
    storage::tables::invitation,
};

/// Each entry is a heading with its lines. Only what would really be given is named.
pub(super) async fn access_in_words(
    tenant: &Tenant,
    invitation: &invitation::Model,
    terms: &Terms,
) -> Result<Vec<(String, Vec<String>)>> {
    let (book, (held, waiting_roles)) = (tenant.book(), terms.roles(tenant.book()));
    let privileges = privileges_of(&held, book);
    let (groups, at_once, waiting_groups) = sorted_groups(tenant, invitation, terms).await?;
    let cap = if privileges.contains(Privilege::EditBoards) { Level::Admin } else { Level::Viewer };
    let mut shares = Vec::new();
    for promise in terms.shares.iter().filter(|_| privileges.contains(Privilege::ViewBoards)) {
        if let Some(path) = access::full_paths_by_id(tenant, vec![promise.node]).await?.pop()
            && let Some(share) = within_reach(tenant, &path, promise, Uuid::max()).await?
        {
            let until = share.ends.map(|ends| format!(", until {ends}")).unwrap_or_default();
            shares.push(format!("{} of {}{until}.", share.level.min(cap).label(), path.in_words()));
        }
    }
    let joined = at_once.iter().filter_map(|&id| Some(groups.get(id)?.name.clone())).collect();
    let later = waiting_roles.iter().map(|role| format!("the role {}", role.in_words(book)));
    let later: Vec<String> = later.chain(groups.in_words(&waiting_groups)).collect();
    let replaces = match !terms.limited && terms.intention.replaces_editor(book) {
        true => format!(" You then lose the role {}.", book.reference(EDITOR).name),
        false => String::new(),
    };
    let later = (!later.is_empty())
        .then(|| format!("An admin is asked to give you {}.{replaces}", text::list(&later, "and")));
    let parts = [
        ("What you can do", book.abilities("You", &privileges)),
        ("Shared with you", shares),
        ("Your groups", joined),
        ("After you join", Vec::from_iter(later)),
    ];
    let filled = parts.into_iter().filter(|(_, lines)| !lines.is_empty());
    Ok(filled.map(|(heading, lines)| (heading.to_owned(), lines)).collect())
}
