//! What is waiting for the member's decision.

pub mod intended;
pub mod own_requests;
mod requests;

pub use requests::{RequestTarget, request_button};
use wardroom_domain::{
    members::Person,
    paging::Page,
    reviews::ReviewRow,
    tasks::{Task, TasksPage},
};

use crate::{prelude::*, reviews};

#[server(endpoint = "tasks/list", input = Json)]
async fn list_tasks(slug: String, listing: Listing) -> Result<Page<Task>, Failure> {
    Ok(service::tasks::list(&*actor(&slug).await?, &listing).await?)
}

#[server(endpoint = "tasks/page", input = Json)]
async fn load_tasks(slug: String, listing: Listing) -> Result<TasksPage, Failure> {
    Ok(service::tasks::page(&*actor(&slug).await?, &listing).await?)
}

pub fn tasks_page() -> AnyView {
    page(|url| load_tasks(url.slug.clone(), url.listing()), tasks)
}

fn tasks(url: &PageUrl, TasksPage { tasks, waiting }: TasksPage) -> AnyView {
    let row = |task| match task {
        Task::IntendedRole { ref member, .. } => intended_role(url, member.clone(), task),
        Task::Request { id, member, message, wanted } => requests::row(url, id, member, message, wanted),
        Task::Review(row) => review(url, row),
        Task::Approval(row) => approval(url, row),
    };
    let empty = || {
        view! {
            <Empty
                icon=icons::LuCircleCheck
                title="Nothing is waiting for you"
                advice="Decisions that are yours to make appear here."
            />
        }
        .into_any()
    };
    view! {
        <PageHeader title="Tasks" about="What is waiting for your decision." />
        {intended::summary(waiting)}
        <Search label="Search tasks" />
        <div class="card">
            {paged_table(&["About", "Task", ""], tasks, "task", row).or_else(no_match).unwrap_or_else(empty)}
        </div>
    }
    .into_any()
}

fn approval(url: &PageUrl, row: wardroom_domain::change_sets::SubmissionRow) -> AnyView {
    let (task, spoken) = (
        format!("Approve or reject {}", text::count(row.size, "change")),
        format!("Open the submission: {}", row.title),
    );
    view! {
        <tr>
            <td>
                <Who name=row.title detail=format!("Submitted by {}", row.submitted_by) square=true />
            </td>
            <td>
                <span class="name">{task}</span>
            </td>
            <td class="row-actions">
                <a class="button accent" href=paths::submission(&url.slug, row.id) aria-label=spoken>
                    "Open"
                </a>
            </td>
        </tr>
    }
    .into_any()
}

fn review(url: &PageUrl, review: ReviewRow) -> AnyView {
    let (progress, spoken) = (reviews::progress(&review), format!("Open the review: {}", review.title));
    let task = if review.undecided > 0 { "Keep or revoke each grant " } else { "Sign off the review " };
    view! {
        <tr>
            <td>
                <Who name=review.title detail="Access review" square=true />
            </td>
            <td>
                <span class="name">{task}</span>
                {progress}
            </td>
            <td class="row-actions">
                <a class="button accent" href=paths::review(&url.slug, review.id) aria-label=spoken>
                    "Open"
                </a>
            </td>
        </tr>
    }
    .into_any()
}

fn intended_role(url: &PageUrl, member: Person, task: Task) -> AnyView {
    let (words, buttons) = intended::parts(task).unzip();
    view! {
        <tr>
            <td>
                <Who name=member.name detail=member.email href=paths::member(&url.slug, member.id) />
            </td>
            <td>{words}</td>
            <td class="row-actions">{buttons}</td>
        </tr>
    }
    .into_any()
}
