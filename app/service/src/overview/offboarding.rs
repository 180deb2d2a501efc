//! Removing a member with an account of all that they leave behind.

use sea_orm::{ColumnTrait, QueryFilter};
use wardroom_domain::{MemberId, members::Person, privileges::Privilege, text};

use crate::{
    Actor, Result,
    kernel::{load, tenant::Tenant},
    landscape::change_sets,
    organization::{
        members::{self, Removal, Removed},
        reviews,
    },
    overview::tasks::requests,
    storage::tables::{api_token, count, member, review},
};

/// What removing the member would do to each kind of thing that they leave, as its label and a sentence. What they own and
/// the invitations that they sent are choices of their own.
pub async fn outlook(actor: &Actor, id: MemberId) -> Result<Vec<(String, String)>> {
    actor.require(Privilege::ViewUserManagement).await?;
    let all = account(actor, &load::member(actor, id).await?).await?;
    let line = |Entry { label, amount, fate }| {
        (label.to_owned(), amount.map_or_else(|| "None.".to_owned(), |amount| format!("{amount}: {fate}.")))
    };
    Ok(all.into_iter().map(line).collect())
}

/// Like [`members::remove`]. It also withdraws the submissions that could no longer be approved and, with `share`, makes the
/// heir an Editor of what they take over. Returns the leaver, and what became of their things, in sentences.
pub async fn offboard(
    actor: &Actor,
    id: MemberId,
    removal: Removal<'_>,
    share: bool,
) -> Result<(Person, Vec<String>)> {
    actor.require(Privilege::ViewUserManagement).await?;
    let left = account(actor, &load::member(actor, id).await?).await?;
    let Removed { tx, event, leaver, handed_over } =
        members::begin_removal(actor, id, removal, share).await?;
    change_sets::withdraw_stranded(&tx, &leaver).await?;
    let left = left
        .into_iter()
        .filter_map(|Entry { label, amount, fate }| Some((label, format!("{}: {fate}", amount?))));
    let (mut event, mut said) = (event, handed_over);
    for (label, words) in left {
        said.push(format!("{words}."));
        event = event.noting(label, words);
    }
    tx.commit_once_confirmed(event).await?;
    Ok((leaver.person(), said))
}

struct Entry {
    label: &'static str,
    /// `None` if there is nothing of the kind.
    amount: Option<String>,
    fate: &'static str,
}

async fn account(tenant: &Tenant, member: &member::Model) -> Result<Vec<Entry>> {
    let entry = |label, count: u64, noun, fate| Entry {
        label,
        amount: (count > 0).then(|| text::count(count, noun)),
        fate,
    };
    let tokens = tenant.find(api_token::Entity).filter(api_token::Column::MemberId.eq(member.id));
    let tokens = count(&tenant.db, tokens.filter(api_token::Column::ExpiresAt.gt(tenant.now.0))).await?;
    let draft =
        change_sets::stored_set(tenant, member.id).await?.map_or(0, |draft| draft.size.cast_unsigned());
    let stranded = change_sets::stranded_by(tenant, member.id).await?.len() as u64;
    let started = reviews::open(tenant).filter(review::Column::StartedBy.eq(member.in_words()));
    Ok(vec![
        entry("API tokens", tokens, "API token", "revoked"),
        entry(
            "Draft",
            draft,
            "change",
            "kept as their draft under Changes, for a Commit User to commit or discard",
        ),
        entry(
            "Submissions",
            stranded,
            "submission",
            "withdrawn, since nobody else could approve. The changes stay",
        ),
        entry("Reviews", count(&tenant.db, started).await?, "open review", "left to the other user managers"),
        entry("Requests", requests::count_own(tenant, member.id).await?, "request", "dropped"),
    ])
}
