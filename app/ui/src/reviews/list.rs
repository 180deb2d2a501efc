use wardroom_domain::reviews::{ReviewList, ReviewRow};

use crate::{access, prelude::*, roles::RoleSelect};

#[server(endpoint = "reviews/list", input = Json)]
async fn list_reviews(slug: String, listing: Listing) -> Result<ReviewList, Failure> {
    Ok(service::reviews::list(&*actor(&slug).await?, &listing).await?)
}

#[server(endpoint = "reviews/start-for-roles")]
async fn start_role_review(slug: String, role: Option<String>) -> Result<Done, Failure> {
    let id = service::reviews::start_for_roles(&*actor(&slug).await?, role.as_deref()).await?;
    Ok(Done::saying("Started. User managers find it in their Tasks.").then(paths::review(&slug, id)))
}

#[server(endpoint = "reviews/start-for-teamspace")]
async fn start_teamspace_review(slug: String, teamspace: String) -> Result<Done, Failure> {
    let id = service::reviews::start_for_teamspace(&*actor(&slug).await?, &teamspace).await?;
    Ok(Done::saying("Started. The teamspace’s admins find it in their Tasks.").then(paths::review(&slug, id)))
}

pub fn list_page() -> AnyView {
    page(|url| list_reviews(url.slug.clone(), url.listing()), list)
}

fn list(url: &PageUrl, ReviewList { reviews, roles }: ReviewList) -> AnyView {
    let row = |review: ReviewRow| {
        let (progress, (by, at)) = (super::progress(&review), review.started);
        view! {
            <tr>
                <td>
                    <span class="lines">
                        <a class="name" href=paths::review(&url.slug, review.id)>
                            {review.title}
                        </a>
                        <span class="detail">{format!("Started by {by}")}</span>
                    </span>
                </td>
                <td class="quiet">{clock::day(at)}</td>
                <td>{progress}</td>
            </tr>
        }
        .into_any()
    };
    let advice = "In a review, those responsible keep or revoke each grant, and the signed-off record goes to your auditor.";
    let empty = || view! { <Empty icon=icons::LuListChecks title="No reviews yet" advice /> }.into_any();
    let actions = view! {
        <DialogButton opens="roles" label="Review roles" />
        <DialogButton opens="teamspace" label="Review a teamspace" />
    };
    let roles: Vec<_> = options(&[("", "All roles")])
        .into_iter()
        .chain(roles.into_iter().map(|role| (role.key, role.name)))
        .collect();
    let slug = url.slug.clone();
    view! {
        {access::section_header(url, actions.into_any())}
        <Search label="Search reviews" />
        <div class="card">
            {paged_table(&["Review", "Started", "State"], reviews, "review", row)
                .or_else(no_match)
                .unwrap_or_else(empty)}
        </div>
        <Dialog id="roles" title="Review roles" action=StartRoleReview::PATH>
            <RoleSelect
                name="role"
                label="Role"
                options=roles
                hint="Everyone who has it, directly or through a group. User managers decide."
            />
            <DialogActions label="Start the review" />
        </Dialog>
        <Dialog id="teamspace" title="Review a teamspace" action=StartTeamspaceReview::PATH>
            <Picker
                name="teamspace"
                label="Teamspace"
                placeholder="Its name"
                hint="Every share on it and in it. Its admins decide."
                find=move |typed| access::find_nodes(slug.clone(), typed)
            />
            <DialogActions label="Start the review" />
        </Dialog>
    }
    .into_any()
}
