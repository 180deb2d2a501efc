//! The account page, which is open to everyone who is signed in.

use wardroom_domain::{
    accounts::AccountSummary,
    organizations::{DeletedOrganization, OrganizationRef},
};

use super::CurrentPassword;
use crate::prelude::*;

#[server(endpoint = "accounts/page", input = Json)]
pub async fn load_account() -> Result<AccountSummary, Failure> {
    Ok(RequestContext::current()?.account().await?.summary().await?)
}

#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub struct AccountPage {
    summary: AccountSummary,
    deleted: Vec<DeletedOrganization>,
    is_operator: bool,
}

#[server(endpoint = "accounts/overview", input = Json)]
async fn load_account_page() -> Result<AccountPage, Failure> {
    let account = RequestContext::current()?.account().await?;
    Ok(AccountPage {
        summary: account.summary().await?,
        deleted: service::organizations::deleted(&account).await?,
        is_operator: service::operating::is_operator(&account).await?,
    })
}

#[server(endpoint = "accounts/sign-out")]
async fn sign_out(#[server(default)] next: String) -> Result<Done, Failure> {
    RequestContext::current()?.sign_out().await?;
    Ok(Done::default().then_reload(paths::local(&next).unwrap_or("/login")))
}

#[server(endpoint = "accounts/rename")]
async fn rename_account(name: String) -> Result<Done, Failure> {
    service::accounts::rename(&*RequestContext::current()?.account().await?, &name).await?;
    Ok(Done::saying("Saved your name."))
}

#[server(endpoint = "accounts/request-verification")]
async fn request_verification() -> Result<Done, Failure> {
    service::accounts::links::request_verification(&*RequestContext::current()?.account().await?).await?;
    Ok(Done::saying("A link is on its way to your address."))
}

#[server(endpoint = "accounts/request-address")]
async fn request_address(email: String, current: String) -> Result<Done, Failure> {
    let context = RequestContext::current()?;
    let email = service::accounts::links::request_new_address(
        &*context.account().await?,
        context.client,
        &current,
        &email,
    )
    .await?;
    Ok(Done::saying(format!("Open the link in the mail to {email} to finish.")))
}

#[server(endpoint = "accounts/delete")]
async fn delete_account(current: String) -> Result<Done, Failure> {
    let context = RequestContext::current()?;
    service::accounts::delete(&*context.account().await?, context.client, &current).await?;
    context.sign_out().await?;
    Ok(Done::default().then_reload("/login?after=deletion"))
}

#[server(endpoint = "organizations/create")]
async fn create_organization(organization: String) -> Result<Done, Failure> {
    let slug =
        service::organizations::create(&*RequestContext::current()?.account().await?, &organization).await?;
    Ok(Done::saying("Your organization is ready.").then_reload(paths::home(&slug)))
}

#[server(endpoint = "members/leave")]
async fn leave_organization(slug: String) -> Result<Done, Failure> {
    let name = service::members::leave(&*RequestContext::current()?.account_in(&slug).await?, &slug).await?;
    Ok(Done::saying(format!("You have left {name}.")))
}

pub fn account_page() -> AnyView {
    page(|_| load_account_page(), account)
}

fn account(_: &PageUrl, AccountPage { summary, deleted, is_operator }: AccountPage) -> AnyView {
    let AccountSummary { name, email, verified, organizations, offers, .. } = summary;
    let console = is_operator.then(|| {
        view! {
            <Card title="You operate this site" about="The console lists all its organizations.">
                <div class="actions">
                    <LinkButton href=paths::CONSOLE label="Open the console" />
                </div>
            </Card>
        }
        .into_any()
    });
    let about = format!("{name} · {email}");
    let content = view! {
        {super::joining::offers(offers)}
        {self::organizations(organizations)}
        {super::deleted::card(deleted)}
        {console}
        <Card title="Name" about="All your organizations see it.">
            <Form id="rename" action=RenameAccount::PATH>
                <Field name="name" label="Your name" value=name autocomplete="name" />
                <div class="actions">
                    <Submit label="Save name" tone=Tone::Plain />
                </div>
            </Form>
        </Card>
        {address(email, verified)}
        <Card
            title="Delete your account"
            about="You leave every organization. Their history keeps your name."
        >
            <div class="actions">
                <DialogButton opens="delete" label="Delete account" icon=icons::LuTrash2 />
            </div>
        </Card>
        <Dialog id="delete" title="Delete your account?" action=DeleteAccount::PATH>
            <p>
                "Organizations in which you are the only member are erased at once, with all their teamspaces and boards. So are deleted ones that only you could restore. In the others, what you own passes to an admin. This cannot be undone."
            </p>
            <CurrentPassword />
            <DialogActions label="Delete account" tone=Tone::Danger />
        </Dialog>
    };
    super::frame(about, content.into_any())
}

fn address(email: String, verified: bool) -> AnyView {
    let (state, tone) = if verified { ("Confirmed", Tone::Good) } else { ("Not confirmed", Tone::Warning) };
    let verify = (!verified).then(|| {
        view! {
            <Form id="verify" action=RequestVerification::PATH inline=true>
                <Submit label="Send a confirmation link" />
            </Form>
        }
    });
    view! {
        <Card title="Email address">
            <p>{email} " " <Badge text=state tone /></p>
            <div class="actions">{verify} <DialogButton opens="address" label="Change address" /></div>
        </Card>
        <Dialog id="address" title="Change your address" action=RequestAddress::PATH>
            <Field
                name="email"
                label="New address"
                kind="email"
                hint="It counts once you open the link that is sent to it."
            />
            <CurrentPassword />
            <DialogActions label="Send the link" />
        </Dialog>
    }
    .into_any()
}

fn organizations(all: Vec<OrganizationRef>) -> AnyView {
    let about =
        if all.is_empty() { "You are in none. Create one, or ask a colleague to invite you." } else { "" };
    let entry = |OrganizationRef { slug, name }| {
        let (dialog, title, href): (String, String, String) =
            (format!("leave-{slug}"), format!("Leave {name}?"), paths::home(&slug));
        let (shown, detail) = (name.clone(), slug.clone());
        view! {
            <li>
                <Who name=shown href detail square=true />
                <DialogButton opens=dialog.clone() label="Leave" label_for=name />
                <Dialog id=dialog title action=LeaveOrganization::PATH>
                    <Hidden name="slug" value=slug />
                    <p>
                        "You lose your roles, groups and shares there, and what you own passes to an admin. To come back you need a new invitation."
                    </p>
                    <DialogActions label="Leave" tone=Tone::Danger />
                </Dialog>
            </li>
        }
    };
    view! {
        <Card title="Organizations" about flush=true>
            <ul class="rows">
                {all.into_iter().map(entry).collect_view()} <li>
                    <DialogButton opens="new-organization" label="New organization" icon=icons::LuPlus />
                </li>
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
pub fn SignOutButton(
    #[prop(optional, into)] next: String,
    #[prop(default = "sign-out")] id: &'static str,
) -> impl IntoView {
    view! {
        <Form id action=SignOut::PATH leaves=true inline=true>
            <Hidden name="next" value=next />
            <Submit label="Sign out" tone=Tone::Plain icon=icons::LuLogOut />
        </Form>
    }
    .into_any()
}
