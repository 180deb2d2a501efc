//! Which mail a member gets. Every member chooses that for themselves.

use std::collections::HashSet;

use uuid::Uuid;
use wardroom_domain::mail::MailTopic;

use crate::{
    Actor, Result,
    kernel::{tenant::Tenant, transaction::Transaction},
    storage::tables::{mail_choice, upsert},
};

/// The kinds of mail that the actor gets.
pub async fn wanted(actor: &Actor) -> Result<Vec<MailTopic>> {
    let muted = muted_by(actor, vec![actor.member.id]).await?;
    Ok(MailTopic::ALL.iter().copied().filter(|&topic| !muted.contains(&(actor.member.id, topic))).collect())
}

/// Saves the difference between the kinds that were `shown` as wanted and those that are `ticked`.
pub async fn choose(actor: &Actor, shown: &[MailTopic], ticked: &[MailTopic]) -> Result<()> {
    let tx = Transaction::begin_self_service(actor).await?;
    let before = wanted(&tx).await?;
    let is_wanted = |topic| {
        if shown.contains(topic) == ticked.contains(topic) {
            before.contains(topic)
        } else {
            ticked.contains(topic)
        }
    };
    let muted: Vec<&str> =
        MailTopic::ALL.iter().filter(|&topic| !is_wanted(topic)).map(|topic| topic.key()).collect();
    upsert(
        tx.writer(),
        &[mail_choice::Model { organization_id: tx.id(), member_id: tx.member.id, muted: muted.join(" ") }],
    )
    .await?;
    tx.commit_without_event().await
}

pub(crate) async fn muted_by(tenant: &Tenant, members: Vec<Uuid>) -> Result<HashSet<(Uuid, MailTopic)>> {
    let rows = tenant.find_among(mail_choice::Entity, mail_choice::Column::MemberId, members).await?;
    let each = rows.iter().flat_map(|row| row.muted.split(' ').map(|key| (row.member_id, key)));
    Ok(each.filter_map(|(member, key)| Some((member, MailTopic::parse("muted", key).ok()?))).collect())
}
