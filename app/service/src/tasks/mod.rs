//! Tasks. A member is shown only those that they can decide.

mod intended_roles;

pub use intended_roles::settle_intended_role;
use wardroom_domain::{
    paging::{Listing, Page},
    privileges::Privilege,
    tasks::Task,
};

use crate::{Actor, Result};

pub async fn list(actor: &Actor, listing: &Listing) -> Result<Page<Task>> {
    actor.require(Privilege::ViewTasks).await?;
    Ok(Page::cut(all(actor, &listing.search).await?, listing))
}

pub(crate) async fn count(actor: &Actor) -> Result<u64> {
    Ok(if actor.may(Privilege::ViewTasks, &[]) { all(actor, "").await?.len() as u64 } else { 0 })
}

async fn all(actor: &Actor, search: &str) -> Result<Vec<Task>> {
    intended_roles::open(actor, search).await
}
