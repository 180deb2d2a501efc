//! Tasks. A member is shown only those that they can decide.

pub mod requests;

use sea_orm::{ColumnTrait, QueryFilter};
use wardroom_domain::{
    paging::{Listing, Page},
    privileges::Privilege,
    tasks::{Task, TasksPage},
};

use crate::{
    Actor, Result,
    kernel::tenant::Tenant,
    landscape::change_sets,
    organization::{intended_roles, reviews},
    storage::{
        names::{self, Search},
        tables::{self, access_request, submission},
    },
};

pub async fn page(actor: &Actor, listing: &Listing) -> Result<TasksPage> {
    Ok(TasksPage { tasks: list(actor, listing).await?, waiting: intended_roles::summary(actor).await? })
}

pub async fn list(actor: &Actor, listing: &Listing) -> Result<Page<Task>> {
    actor.require(Privilege::ViewTasks).await?;
    let (search, mut tasks) = (Search::new(&listing.search)?, all(actor, &listing.search).await?);
    tasks.retain(|task| match task {
        Task::IntendedRole { .. } => true,
        Task::Request { member, .. } => {
            search.finds_searchable(&names::person_search_text(&member.name, &member.email))
        }
        Task::Approval(row) => search.finds(&format!("{} {}", row.title, row.submitted_by)),
        Task::Review(review) => search.finds(&review.title),
    });
    Ok(Page::cut(tasks, listing))
}

pub(crate) async fn count(actor: &Actor) -> Result<u64> {
    if !actor.may(Privilege::ViewTasks, &[]) {
        return Ok(0);
    }
    let mut tasks = intended_roles::count_open(actor).await?;
    if actor.cached_count("undecided matters", undecided(actor)).await? > 0 {
        tasks += change_sets::waiting_for(actor).await?.len()
            + requests::open(actor).await?.len()
            + reviews::awaiting(actor).await?.len();
    }
    Ok(tasks as u64)
}

/// The number of undecided submissions, requests and reviews, regardless of who may decide them.
async fn undecided(tenant: &Tenant) -> Result<u64> {
    let db = &tenant.db;
    Ok(tables::count(db, tenant.find(submission::Entity).filter(submission::Column::DecidedAt.is_null()))
        .await?
        + tables::count(db, tenant.find(access_request::Entity)).await?
        + tables::count(db, reviews::open(tenant)).await?)
}

async fn all(actor: &Actor, search: &str) -> Result<Vec<Task>> {
    let mut tasks: Vec<Task> =
        change_sets::waiting_for(actor).await?.into_iter().map(Task::Approval).collect();
    tasks.extend(requests::open(actor).await?);
    tasks.extend(reviews::waiting_for(actor).await?.into_iter().map(Task::Review));
    tasks.extend(intended_roles::open(actor, search).await?);
    Ok(tasks)
}
