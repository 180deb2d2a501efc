//! A Commit User's own ServiceNow account.

use wardroom_domain::servicenow::OwnAccount;

use crate::prelude::*;

#[server(endpoint = "servicenow/own-account", input = Json)]
async fn load_own_account(slug: String) -> Result<OwnAccount, Failure> {
    Ok(service::servicenow::own_account(&*actor(&slug).await?).await?)
}

#[server(endpoint = "servicenow/link")]
async fn link_account(slug: String, url: String, user: String, password: String) -> Result<Done, Failure> {
    service::servicenow::link(&*actor(&slug).await?, &url, &user, &password).await?;
    Ok(Done::saying("Your commits now use your own ServiceNow account."))
}

#[server(endpoint = "servicenow/unlink")]
async fn unlink_account(slug: String) -> Result<Done, Failure> {
    service::servicenow::unlink(&*actor(&slug).await?).await?;
    Ok(Done::saying("Your commits now use the integration account."))
}

pub fn own_account_page() -> AnyView {
    page(|page_url| load_own_account(page_url.slug), own_account)
}

fn own_account(page_url: &PageUrl, OwnAccount { url, user }: OwnAccount) -> AnyView {
    let trail = vec![("Changes".to_owned(), paths::section(&page_url.slug, "changes"))];
    let linked = user.clone().map(|user| {
        view! {
            <Callout tone=Tone::Good>{format!("Your commits use the account {user}.")}</Callout>
            <Form id="unlink" action=UnlinkAccount::PATH inline=true>
                <div class="actions">
                    <Submit label="Unlink" tone=Tone::Plain />
                </div>
            </Form>
        }
    });
    let content = match url {
        None => view! {
            <div class="card">
                <Empty
                    icon=icons::LuPlug
                    title="Not connected to ServiceNow"
                    advice="Commits go into Wardroom’s own repository. An admin can connect ServiceNow under Connections."
                />
            </div>
        }.into_any(),
        Some(url) => view! {
            {linked}
            <Card
                title="Credentials"
                about=format!(
                    "For {url}. The password is stored encrypted, is never shown, and is deleted if the organization connects another instance.",
                )
            >
                <Form id="link" action=LinkAccount::PATH>
                    <Hidden name="url" value=url />
                    <div class="columns">
                        <Field name="user" label="User name" value=user.unwrap_or_default() />
                        <Field name="password" label="Password" kind="password" autocomplete="new-password" />
                    </div>
                    <div class="actions">
                        <Submit label="Link my account" />
                    </div>
                </Form>
            </Card>
        }
        .into_any(),
    };
    let about = "With your own account, your ACLs apply to your commits, and ServiceNow records them under your name.";
    view! {
        <PageHeader title="Your ServiceNow account" about trail />
        {content}
    }
    .into_any()
}
