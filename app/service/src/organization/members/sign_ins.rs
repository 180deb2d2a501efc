//! Ending a member's sign-ins to this organization.

use wardroom_domain::{MemberId, members::Person, privileges::Privilege};

use crate::{
    Actor, Result,
    kernel::{
        audit::{Event, EventKind},
        load,
        transaction::Transaction,
    },
};

/// Every browser that is signed in as the member must sign in again to open this organization. Their account, its other
/// organizations and their API tokens are not touched.
pub async fn end_sign_ins(actor: &Actor, id: MemberId) -> Result<Person> {
    let mut tx = Transaction::begin(actor, Privilege::ViewUserManagement).await?;
    let member = load::member(&tx, id).await?;
    let targeted = tx.target_member(&member).await?;
    tx.end_sign_ins(&targeted).await?;
    let summary = format!("Ended the sign-ins of {} to this organization", member.in_words());
    tx.commit(Event::new(EventKind::SignInsEnded { member: id }, summary)).await?;
    Ok(member.person())
}
