//! Letting a directory run the membership.

use wardroom_domain::scim::ScimPage;

use crate::{
    connections::{facts, section_header},
    prelude::*,
    roles::RoleSelect,
};

#[server(endpoint = "scim/page", input = Json)]
async fn load_scim(slug: String) -> Result<ScimPage, Failure> {
    Ok(service::scim::page(&*actor(&slug).await?).await?)
}

#[server(endpoint = "scim/starting-role")]
async fn set_starting_role(slug: String, role: String) -> Result<Done, Failure> {
    service::scim::set_starting_role(&*actor(&slug).await?, &role).await?;
    Ok(Done::saying("Saved the starting role."))
}

pub fn scim_page() -> AnyView {
    page(|page_url| load_scim(page_url.slug), scim)
}

fn scim(
    page_url: &PageUrl,
    ScimPage { url, starting_role, obstacle, roles, members, groups }: ScimPage,
) -> AnyView {
    let written = format!("{} and {}", text::count(members, "member"), text::count(groups, "group"));
    let (roles, tokens) = (
        roles.into_iter().map(|role| (role.key, role.name)).collect(),
        paths::section(&page_url.slug, "tokens"),
    );
    view! {
        {section_header(page_url, ().into_any())}
        <Card
            title="Provisioning"
            about="Entra ID, Okta or another directory adds, suspends and removes members, and fills groups. Give it this URL, and a token that is for SCIM."
        >
            {facts(vec![("Tenant URL", url), ("Written so far", written)])}
            <div class="actions">
                <a class="button" href=tokens>
                    "Go to the tokens"
                </a>
            </div>
        </Card>
        <Card
            title="New members"
            about="They get no mail. They come in through single sign-on, or set a password with “Forgot your password?”."
        >
            {obstacle.map(|obstacle| view! { <Callout tone=Tone::Warning>{obstacle}</Callout> })}
            <Form id="starting-role" action=SetStartingRole::PATH edit=true>
                <RoleSelect
                    name="role"
                    label="Starting role"
                    options=roles
                    value=starting_role
                    hint="Administrative roles are not offered. For more, give roles to the directory’s groups."
                />
                <div class="actions">
                    <Submit label="Save" />
                </div>
            </Form>
        </Card>
    }
    .into_any()
}
