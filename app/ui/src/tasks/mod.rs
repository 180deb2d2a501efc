//! What is waiting for the member's decision.

mod requests;

pub use requests::{Asking, request_button};
use wardroom_domain::{members::Person, paging::Page, reviews::ReviewRow, roles::RoleRef, tasks::Task};

use crate::{prelude::*, reviews};

#[server(endpoint = "tasks/list", input = Json)]
async fn list_tasks(slug: String, listing: Listing) -> Result<Page<Task>, Failure> {
    Ok(service::tasks::list(&*actor(&slug).await?, &listing).await?)
}

#[server(endpoint = "tasks/intended-role")]
async fn settle_intended_role(
    slug: String,
    member: String,
    role: String,
    give: bool,
) -> Result<Done, Failure> {
    Ok(Done::saying(
        service::tasks::settle_intended_role(&*actor(&slug).await?, member.parse()?, &role, give).await?
            + ".",
    ))
}

pub fn tasks_page() -> AnyView {
    page(|place| list_tasks(place.slug.clone(), place.listing()), tasks)
}

fn tasks(place: &Place, tasks: Page<Task>) -> AnyView {
    let row = |task| match task {
        Task::IntendedRole { member, role, gains } => intended_role(place, member, role, gains),
        Task::Request { id, member, message, wanted } => requests::row(place, id, member, message, wanted),
        Task::Review(row) => review(place, row),
        Task::Approval(row) => approval(place, row),
    };
    let empty = || {
        view! { <Empty icon=icons::LuCircleCheck title="Nothing is waiting for you" advice="Decisions that are yours to make appear here." /> }.into_any()
    };
    view! {
        <PageHeader title="Tasks" about="What is waiting for your decision." />
        <Search label="Search tasks" />
        <div class="card">{paged_table(&["About", "Task", ""], tasks, "task", row).or_else(no_match).unwrap_or_else(empty)}</div>
    }
    .into_any()
}

fn approval(place: &Place, row: wardroom_domain::changes::SubmissionRow) -> AnyView {
    let (task, spoken) = (
        format!("Approve or reject {}", text::count(row.size, "change")),
        format!("Open the submission: {}", row.title),
    );
    view! {
        <tr>
            <td><Who name=row.title detail=format!("Submitted by {}", row.submitted_by) square=true /></td>
            <td><span class="name">{task}</span></td>
            <td class="row-actions"><a class="button accent" href=paths::submission(&place.slug, row.id) aria-label=spoken>"Open"</a></td>
        </tr>
    }
    .into_any()
}

fn review(place: &Place, review: ReviewRow) -> AnyView {
    let (progress, spoken) = (reviews::progress(&review), format!("Open the review: {}", review.title));
    let task = if review.undecided > 0 { "Keep or revoke each grant " } else { "Sign off the review " };
    view! {
        <tr>
            <td><Who name=review.title detail="Access review" square=true /></td>
            <td><span class="name">{task}</span> {progress}</td>
            <td class="row-actions"><a class="button accent" href=paths::review(&place.slug, review.id) aria-label=spoken>"Open"</a></td>
        </tr>
    }
    .into_any()
}

fn intended_role(place: &Place, member: Person, role: RoleRef, gains: Vec<String>) -> AnyView {
    let gains = if gains.is_empty() {
        "It adds no privilege.".to_owned()
    } else {
        format!("It adds: {}.", gains.join(", "))
    };
    let button = |label: &'static str, tone: Tone, give: bool| {
        let (key, spoken) = (role.key.clone(), format!("for {}", member.name));
        view! {
            <Form id=format!("{give}-{}", member.id) action=SettleIntendedRole::PATH inline=true>
                <Hidden name="member" value=member.id.to_string() />
                <Hidden name="role" value=key />
                <Hidden name="give" value=give.to_string() />
                <Submit label tone label_for=spoken />
            </Form>
        }
    };
    let buttons = (button("Dismiss", Tone::Plain, false), button("Give the role", Tone::Accent, true));
    view! {
        <tr>
            <td><Who name=member.name detail=member.email href=paths::member(&place.slug, member.id) /></td>
            <td><span class="lines"><span class="name">{format!("Was invited to be {}", role.name)}</span> <span class="detail">{gains}</span></span></td>
            <td class="row-actions"><div class="actions end">{buttons}</div></td>
        </tr>
    }
    .into_any()
}
