//! Mail to the holders of a share. It names the node, so it goes only to those whose roles let them see that.
//!
//! For a large group, the transaction stores one mailing, and the mail worker writes the mails in steps.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};
use uuid::Uuid;
use wardroom_domain::{GroupId, access::access, sharing::Grantee};

use crate::{
    Result, Wardroom,
    kernel::{
        access::{Members, SharesOf},
        audit::SYSTEM,
        index::Member,
        outbox::Message,
        rounds,
        transaction::{
            LockedTenant, Transaction,
            steps::{Pace, STEP},
        },
    },
    organization::notices::{self, Voucher},
    storage::tables::{insert, is_running, mailing, new_id, upsert},
};

/// The most members of a group whose mails the transaction writes by itself.
const AT_ONCE: u64 = 20;

/// `sender` gets no mail.
pub(crate) async fn tell_holders(
    tx: &LockedTenant,
    node: Uuid,
    grantee: Grantee,
    sender: Option<Uuid>,
    voucher: Voucher,
    message: &Message,
) -> Result<()> {
    let holders = Members::all(tx).await?.covered_by([grantee]);
    let (Grantee::Group(GroupId(group_id)), true) = (grantee, holders.len() > AT_ONCE) else {
        return queue(tx, holders.by_name().collect(), node, sender, voucher, message).await;
    };
    let row = mailing::Model {
        organization_id: tx.id(),
        id: new_id(),
        group_id,
        node_id: node,
        sender_id: sender,
        vouched_by: voucher.0,
        letter: serde_json::to_string(message)?,
        last_member_id: None,
    };
    insert(tx.writer(), &[row]).await
}

async fn queue<'a>(
    tx: &LockedTenant,
    members: Vec<&'a Member>,
    node: Uuid,
    sender: Option<Uuid>,
    voucher: Voucher,
    message: &Message,
) -> Result<()> {
    let index = tx.index().await?;
    let Some(node) = index.tree.live_with_id(node) else { return Ok(()) };
    let theirs = |member: &'a Member| {
        let subject = index.subject(member);
        let held = access(&subject, &index.tree.path(node, SharesOf::Member(&subject)), tx.now)?.level?;
        let mut message = message.clone();
        if let Message::Shared { level, .. } = &mut message {
            *level = held.min(*level);
        }
        (Some(member.row.id) != sender).then_some((&member.row, message))
    };
    let mails = members.into_iter().filter_map(theirs).collect();
    notices::send(tx, voucher, mails).await
}

/// Turns all mailings into mails.
pub(crate) async fn write_mailings(app: &Wardroom) -> Result<()> {
    let due = mailing::Entity::find().filter(is_running(mailing::Column::OrganizationId));
    rounds::for_each(due.all(&app.database().read()).await?, async |row| {
        let mut pace = Pace::new(app);
        while step(app, row.organization_id, row.id).await? {
            pace.rest().await;
        }
        Ok(())
    })
    .await
}

/// Returns whether any members are left. A step starts from what is stored, so several instances may take part.
async fn step(app: &Wardroom, organization: Uuid, mailing: Uuid) -> Result<bool> {
    let tx = Transaction::begin_as_non_member(app, organization, SYSTEM).await?;
    let Some(row) = tx.find_among(mailing::Entity, mailing::Column::Id, [mailing]).await?.pop() else {
        return Ok(false);
    };
    let group = Members::all(&tx).await?.in_group(row.group_id);
    let next: Vec<&Member> = group.after(row.last_member_id).take(STEP).collect();
    let last_member_id = next.get(STEP - 1).map(|member| member.row.id);
    queue(
        &tx,
        next,
        row.node_id,
        row.sender_id,
        Voucher(row.vouched_by),
        &serde_json::from_str(&row.letter)?,
    )
    .await?;
    if last_member_id.is_some() {
        upsert(tx.writer(), &[mailing::Model { last_member_id, ..row }]).await?;
    } else {
        tx.delete(mailing::Entity).filter(mailing::Column::Id.eq(row.id)).exec(tx.writer()).await?;
    }
    tx.commit_without_event().await.map(|()| last_member_id.is_some())
}
