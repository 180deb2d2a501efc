//! Finding one's organization's provider.

use crate::prelude::*;

#[server(endpoint = "accounts/find-provider")]
async fn find_provider(organization: String, #[server(default)] next: String) -> Result<Done, Failure> {
    use wardroom_domain::Problem;

    let (context, slug) = (RequestContext::current()?, organization.trim().to_lowercase());
    service::sso::check_offered(&context.app, &slug)
        .await
        .map_err(|error| Problem::invalid("organization", error.into_problem().message))?;
    let next = paths::local(&next).unwrap_or_default();
    Ok(Done::default().then_reload(PageUrl::link(&paths::sso(&slug), [("from", "form"), ("next", next)])))
}

pub fn find_provider_page() -> AnyView {
    page(|_| async { Ok(()) }, form)
}

fn form(url: &PageUrl, (): ()) -> AnyView {
    let next = url.get("next").to_owned();
    let slug = next
        .strip_prefix("/o/")
        .and_then(|rest| rest.split(['/', '?']).next())
        .unwrap_or_default()
        .to_owned();
    let back = PageUrl::link("/login", [("next", next.as_str())]);
    view! {
        <Standalone>
            <div class="panel">
                <PageHeader
                    title="Single sign-on"
                    about="Sign in through your organization’s own provider."
                />
                <Form id="find-provider" action=FindProvider::PATH>
                    <Hidden name="next" value=next />
                    <Field
                        name="organization"
                        label="Organization"
                        value=slug
                        hint="Its name in links: acme in /o/acme."
                        autofocus=true
                    />
                    <Submit label="Continue" />
                </Form>
            </div>
            <p class="aside">
                <a href=back>"Sign in with a password"</a>
            </p>
        </Standalone>
    }
    .into_any()
}
