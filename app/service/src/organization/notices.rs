//! Mail to members. It has the organization's own words, and a directory can make anyone a member. So mail to someone
//! who has not consented is treated as an invitation is: it needs a confirmed account that answers for it, and room in
//! the daily budget.

use std::collections::HashSet;

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QuerySelect};
use uuid::Uuid;
use wardroom_domain::{mail::MailTopic, paths};

use crate::{
    Actor, Result,
    identity::mail_budget::MailBudget,
    kernel::{
        access::{self, Members},
        outbox::{self, Message},
        tenant::Tenant,
        transaction::{LockedTenant, Transaction},
    },
    organization::mail_choices,
    storage::tables::{BATCH, account, member},
};

/// The most people who are told of one request.
pub(crate) const TOLD_OF_A_REQUEST: usize = 10;
const TOLD_OF_STANDING: usize = 50;
const UNCONFIRMED: &str =
    "Not sent: they have not accepted their membership, and the sender’s address is not confirmed.";
const OVER_BUDGET: &str =
    "Not sent: they have not accepted their membership, and the daily limit on such mail is reached.";

/// The confirmed account that answers for mail, if there is one.
#[derive(Clone, Copy)]
pub(crate) struct Voucher(pub Option<Uuid>);

impl Voucher {
    pub async fn of(actor: &Actor) -> Result<Self> {
        if actor.is_operator() {
            return Self::of_organization(actor).await;
        }
        Ok(Self(actor.unconfirmed("send mail").await?.is_none().then(|| actor.responsible_account())))
    }

    /// For mail that no member sends: a long-standing admin.
    pub async fn of_organization(tenant: &Tenant) -> Result<Self> {
        let admins = access::permanent_admins(tenant).await?;
        let accounts: Vec<Uuid> = admins.iter().filter(|it| !it.unclaimed).map(|it| it.account_id).collect();
        let doubtful = unconfirmed(tenant, accounts.clone()).await?;
        Ok(Self(accounts.into_iter().find(|account| !doubtful.contains(account))))
    }
}

/// Queues the mails that their recipients have not turned off. One that may not be sent is listed as failed, with the reason.
pub(crate) async fn send(
    tx: &LockedTenant,
    voucher: Voucher,
    mut notices: Vec<(&member::Model, Message)>,
) -> Result<()> {
    let ids: Vec<Uuid> = notices.iter().map(|(member, _)| member.id).collect();
    let muted = mail_choices::muted_by(tx, ids).await?;
    notices.retain(|(member, message)| {
        let is_muted = message.topic().is_some_and(|topic| muted.contains(&(member.id, topic)));
        !is_muted && !outbox::is_undeliverable(&member.email)
    });
    // The operator answers for the members of an organization file. A founder may have given someone else's address.
    let self_made =
        notices.iter().filter(|(member, _)| !member.imported).map(|(member, _)| member.account_id);
    let self_made: Vec<Uuid> = self_made.collect();
    let doubtful = unconfirmed(tx, self_made).await?;
    let (mut unasked, mut allowed) = (Vec::new(), Vec::new());
    for (member, message) in notices {
        let has_consented = !member.unclaimed && !doubtful.contains(&member.account_id);
        if has_consented { &mut allowed } else { &mut unasked }.push((member.email.clone(), message));
    }
    let (room, reason) = match voucher.0 {
        Some(account) if !unasked.is_empty() => {
            let budget = MailBudget::of(&tx.app, &[tx.id(), account]);
            (budget.spend(tx.writer(), unasked.len() as u64).await?, OVER_BUDGET)
        }
        _ => (0, UNCONFIRMED),
    };
    allowed.extend(unasked.drain(..room as usize));
    outbox::queue(tx.writer(), Some(tx.id()), tx.now, allowed).await?;
    outbox::withhold(tx.writer(), tx.id(), tx.now, unasked, reason).await
}

/// Tells the first few of these members of the organization's standing or payment. They cannot turn that off, and it goes
/// out also while the organization is shut. Those who have not consented to mail get none.
pub(crate) async fn tell_responsible(
    tx: &LockedTenant,
    members: Members,
    subject: String,
    text: String,
    (label, path): (&str, String),
) -> Result<()> {
    let members = members.active();
    let claimed = members.after(None).map(|it| &it.row).filter(|it| !it.unclaimed);
    let claimed: Vec<&member::Model> = claimed.take(TOLD_OF_STANDING).collect();
    let doubtful =
        unconfirmed(tx, claimed.iter().filter(|it| !it.imported).map(|it| it.account_id).collect()).await?;
    let organization = tx.organization.name.clone();
    let message = Message::Standing { organization, subject, text, label: label.to_owned(), path };
    let told = claimed.into_iter().filter(|it| !doubtful.contains(&it.account_id));
    let mails = told.map(|it| (it.email.clone(), message.clone())).collect();
    outbox::queue(tx.writer(), (!tx.organization.is_shut()).then(|| tx.id()), tx.now, mails).await
}

/// `link` is its label and its path.
pub(crate) fn notice(
    tenant: &Tenant,
    topic: MailTopic,
    subject: String,
    text: String,
    link: (&str, String),
) -> Message {
    let (organization, label) = (tenant.organization.name.clone(), link.0.to_owned());
    Message::Notice { topic, organization, subject, text: text.trim_end().to_owned(), label, path: link.1 }
}

/// Tells those who can grant a request of it.
pub(crate) async fn announce_request(
    tx: &Transaction,
    to: Vec<(&member::Model, String)>,
    reason: &str,
) -> Result<()> {
    let reason = if reason.is_empty() { String::new() } else { format!(" They write: “{reason}”") };
    let mail = |(member, what)| {
        let (subject, text) = (
            format!("{} asks for access", tx.member.name),
            format!("{} asks {what}.{reason}", tx.member.in_words()),
        );
        (
            member,
            notice(
                tx,
                MailTopic::Requests,
                subject,
                text,
                ("Open your tasks", paths::section(tx.slug(), "tasks")),
            ),
        )
    };
    send(tx, Voucher::of(tx).await?, to.into_iter().map(mail).collect()).await
}

/// Those of the accounts that have yet to confirm their address, on a site that asks for that.
async fn unconfirmed(tenant: &Tenant, accounts: Vec<Uuid>) -> Result<HashSet<Uuid>> {
    let mut found = HashSet::new();
    if !tenant.app.settings().verify_addresses {
        return Ok(found);
    }
    for batch in accounts.chunks(BATCH) {
        let these = (account::Entity::find().select_only().column(account::Column::Id))
            .filter(account::Column::Id.is_in(batch.to_vec()))
            .filter(account::Column::VerifiedAt.is_null());
        found.extend(these.into_tuple::<Uuid>().all(&tenant.db).await?);
    }
    Ok(found)
}
