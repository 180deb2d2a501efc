//! The account page, which is open to everyone who is signed in.

use wardroom_domain::{accounts::AccountSummary, organizations::OrganizationRef};

use super::NewPassword;
use crate::prelude::*;

#[server(endpoint = "accounts/page", input = Json)]
async fn load_account() -> Result<AccountSummary, Failure> {
    Ok(Visit::current()?.account().await?.summary().await?)
}

#[server(endpoint = "accounts/sign-out")]
async fn sign_out(#[server(default)] next: String) -> Result<Done, Failure> {
    Visit::current()?.sign_out().await?;
    Ok(Done::default().then_reload(paths::local(&next).unwrap_or("/login")))
}

#[server(endpoint = "accounts/change-password")]
async fn change_password(current: String, password: String) -> Result<Done, Failure> {
    let visit = Visit::current()?;
    let identity =
        service::accounts::change_password(&*visit.account().await?, visit.client, &current, &password)
            .await?;
    visit.sign_in(identity).await?;
    Ok(Done::saying("Password changed. You are signed out everywhere else."))
}

#[server(endpoint = "organizations/create")]
async fn create_organization(organization: String) -> Result<Done, Failure> {
    let slug = service::organizations::create(&*Visit::current()?.account().await?, &organization).await?;
    Ok(Done::saying("Your organization is ready.").then_reload(paths::home(&slug)))
}

pub fn account_page() -> AnyView {
    page(|_| load_account(), account)
}

fn account(_: &Place, account: AccountSummary) -> AnyView {
    let about = format!("{} · {}", account.name, account.email);
    view! {
        <Standalone wide=true>
            <PageHeader title="Your account" about><SignOutButton /></PageHeader>
            {organizations(account.organizations)}
            <Card title="Password" about="Changing it signs you out on your other devices.">
                <Form id="password" action=ChangePassword::PATH>
                    <div class="columns">
                        <Field name="current" label="Current password" kind="password" autocomplete="current-password" />
                        <NewPassword label="New password" />
                    </div>
                    <div class="actions"><Submit label="Change password" tone=Tone::Plain /></div>
                </Form>
            </Card>
        </Standalone>
    }
    .into_any()
}

fn organizations(all: Vec<OrganizationRef>) -> AnyView {
    let about =
        if all.is_empty() { "You are in none. Create one, or ask a colleague to invite you." } else { "" };
    let entry = |OrganizationRef { slug, name }| view! { <li><Who name href=paths::home(&slug) detail=slug square=true /></li> };
    view! {
        <Card title="Organizations" about flush=true>
            <ul class="rows">
                {all.into_iter().map(entry).collect_view()}
                <li><DialogButton opens="new-organization" label="New organization" icon=icons::LuPlus /></li>
            </ul>
        </Card>
        <Dialog id="new-organization" title="New organization" action=CreateOrganization::PATH>
            <Field name="organization" label="Name" hint="You will be its admin." />
            <DialogActions label="Create organization" />
        </Dialog>
    }
    .into_any()
}

/// `next` is the page to show afterwards, if not the sign-in page.
#[component]
pub fn SignOutButton(#[prop(optional, into)] next: String) -> impl IntoView {
    view! {
        <Form id="sign-out" action=SignOut::PATH inline=true>
            <Hidden name="next" value=next />
            <Submit label="Sign out" tone=Tone::Plain icon=icons::LuLogOut />
        </Form>
    }
    .into_any()
}
