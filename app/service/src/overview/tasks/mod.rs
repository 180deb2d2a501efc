//! Tasks. A member is shown only those that they can decide.

pub mod requests;

use sea_orm::{ColumnTrait, QueryFilter};
use wardroom_domain::{
    ReviewId,
    organizations::LinkRow,
    paging::{Listing, Page},
    paths,
    privileges::Privilege,
    tasks::{Task, TasksPage},
    text,
};

use crate::{
    Actor, Result,
    kernel::tenant::Tenant,
    landscape::change_sets,
    organization::{intended_roles, reviews},
    storage::{
        names::{self, Search},
        tables::{self, submission},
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

/// The tasks in a few lines, for Home.
pub(crate) async fn overview(actor: &Actor) -> Result<Vec<LinkRow>> {
    const NAMED: usize = 3;
    if !actor.may(Privilege::ViewTasks, &[]) {
        return Ok(Vec::new());
    }
    let (slug, mut rows) = (actor.slug(), Vec::new());
    let counted = |count: usize, noun: &str, detail: &str| {
        (count > 0)
            .then(|| LinkRow::new(text::count(count as u64, noun), detail, paths::section(slug, "tasks")))
    };
    if actor.cached_count("undecided matters", undecided(actor)).await? > 0 {
        let approvals = change_sets::waiting_for(actor).await?.into_iter().map(|row| {
            let detail =
                format!("Approve or reject {} from {}.", text::count(row.size, "change"), row.submitted_by);
            LinkRow::new(row.title, detail, paths::submission(slug, row.id))
        });
        let reviews = reviews::awaiting(actor).await?.into_iter().map(|row| {
            LinkRow::new(
                row.title,
                "An access review for you to finish.",
                paths::review(slug, ReviewId(row.id)),
            )
        });
        rows.extend(approvals.chain(reviews));
        let more = rows.drain(NAMED.min(rows.len())..).count();
        rows.extend(counted(more, "more task", "Approvals and reviews."));
        rows.extend(counted(requests::open(actor).await?.len(), "request", "Colleagues ask for access."));
    }
    let intended = intended_roles::count_open(actor).await?;
    rows.extend(counted(intended, "new member", "Waiting for the role or group that they were invited to."));
    Ok(rows)
}

/// The number of undecided submissions, requests and reviews, regardless of who may decide them.
async fn undecided(tenant: &Tenant) -> Result<u64> {
    let db = &tenant.db;
    Ok(tables::count(db, tenant.find(submission::Entity).filter(submission::Column::DecidedAt.is_null()))
        .await?
        + tables::count(db, requests::undecided(tenant)).await?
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
