//! The page behind an invitation's link.

use wardroom_domain::invitations::{JoinMethod, Welcome};

use crate::{
    accounts::{NewPassword, SignOutButton},
    prelude::*,
};

#[server(endpoint = "invitations/welcome", input = Json)]
async fn load_welcome(token: String) -> Result<Welcome, Failure> {
    let context = RequestContext::current()?;
    Ok(service::invitations::welcome(&context.app, &token, context.account_if_signed_in().await?.as_deref())
        .await?)
}

#[server(endpoint = "invitations/accept")]
async fn accept_invitation(
    token: String,
    #[server(default)] name: String,
    #[server(default)] password: String,
) -> Result<Done, Failure> {
    use service::invitations::{Joiner, accept};

    let context = RequestContext::current()?;
    let account = context.account_if_signed_in().await?;
    let joiner =
        account.as_deref().map_or(Joiner::New { name: &name, password: &password }, Joiner::SignedIn);
    let (identity, slug) = accept(&context.app, &token, joiner).await?;
    if account.is_none() {
        context.sign_in(identity).await?;
    }
    Ok(Done::saying("You have joined the organization.").then_reload(paths::home(&slug)))
}

pub fn welcome_page() -> AnyView {
    page(|url| load_welcome(url.id), welcome)
}

fn welcome(url: &PageUrl, welcome: Welcome) -> AnyView {
    let Welcome { organization, invited_by, email, role, name, ends, way_in, about: description, access } =
        welcome;
    let description = (!description.is_empty()).then(|| (format!("About {organization}"), vec![description]));
    let part = |(heading, lines): (String, Vec<String>)| {
        view! {
            <dt>{heading}</dt>
            {lines.into_iter().map(|line| view! { <dd>{line}</dd> }).collect_view()}
        }
    };
    let terms: Vec<_> = description.into_iter().chain(access).map(part).collect();
    let (token, here) = (url.id.clone(), url.path.clone());
    let title = format!("Join {organization}");
    let until = ends.map(|ends| format!(", until {}", clock::end(ends))).unwrap_or_default();
    let about = format!("{invited_by} invited {email} to join with the role {role}{until}.");
    let way_in = match way_in {
        JoinMethod::SignUp | JoinMethod::Accept => {
            let is_new = way_in == JoinMethod::SignUp;
            view! {
                <Form id="accept" action=AcceptInvitation::PATH>
                    <Hidden name="token" value=token />
                    {is_new
                        .then(|| {
                            view! {
                                <input hidden type="email" autocomplete="username" value=email />
                                <Field
                                    name="name"
                                    label="Your name"
                                    value=name
                                    autocomplete="name"
                                    autofocus=true
                                />
                                <NewPassword label="Choose a password" />
                            }
                        })}
                    <Submit label="Accept the invitation" />
                </Form>
            }
            .into_any()
        }
        JoinMethod::SignIn => view! {
            <p>"This address already has an account."</p>
            <a class="button accent" href=PageUrl::link("/login", [("next", here.as_str())])>
                "Sign in to accept"
            </a>
            <p class="hint">
                "If you have forgotten the password, or never made that account, "
                <a href=url.onward("/forgot-password")>"reset it"</a> "."
            </p>
        }
        .into_any(),
        JoinMethod::OtherAccount(other) => view! {
            <Callout tone=Tone::Warning>
                {format!("You are signed in as {other}. Sign out to accept as {email}.")}
            </Callout>
            <SignOutButton next=here />
        }
        .into_any(),
    };
    view! {
        <Standalone>
            <div class="panel">
                <PageHeader title about />
                <dl class="terms">{terms}</dl>
                {way_in}
            </div>
        </Standalone>
    }
    .into_any()
}
