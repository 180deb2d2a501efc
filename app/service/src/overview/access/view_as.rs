//! Impersonation: a user manager views the application as a member sees it. Nothing can be changed meanwhile, and
//! every read must be allowed to both the impersonator and the member.

use wardroom_domain::{MemberId, Problem, members::Person, privileges::Privilege};

use crate::{
    Actor, Result,
    kernel::{
        audit::{Event, EventKind},
        load,
        transaction::Transaction,
    },
    storage::tables::member,
};

/// Records the start in the audit log. The caller remembers the member, and passes them to [`Actor::viewing_as`].
pub async fn begin_viewing_as(manager: &Actor, id: MemberId) -> Result<Person> {
    let tx = Transaction::begin(manager, Privilege::ViewUserManagement).await?;
    let member = load::member(&tx, id).await?;
    if member.id == tx.member.id {
        return Err(Problem::conflict("This is how you see it already.").into());
    }
    tx.commit(Event::new(
        EventKind::ViewAsBegan { member: id },
        format!("Began to view the organization as {}", member.in_words()),
    ))
    .await?;
    Ok(member.person())
}

/// Records the end in the audit log. `manager` is the impersonator, acting as themselves.
pub async fn end_viewing_as(manager: &Actor, id: MemberId) -> Result<()> {
    let tx = Transaction::begin_self_service(manager).await?;
    let member = tx.find_among(member::Entity, member::Column::Id, [id.0]).await?.pop();
    let whom = member.map_or_else(|| "a member who has left".to_owned(), |member| member.in_words());
    tx.commit(Event::new(
        EventKind::ViewAsEnded { member: id },
        format!("Stopped viewing the organization as {whom}"),
    ))
    .await
}
