//! Tokens for the APIs.

use wardroom_domain::api_tokens::{TokenRow, TokensPage, USUAL_DAYS};

use crate::{
    connections::{facts, section_header},
    page::TabState,
    prelude::*,
};

const LIFETIMES: &[(&str, &str)] =
    &[("7", "7 days"), ("30", "30 days"), ("90", "90 days"), ("365", "1 year"), ("730", "2 years")];

#[server(endpoint = "tokens/page", input = Json)]
async fn load_tokens(slug: String, listing: Listing) -> Result<TokensPage, Failure> {
    Ok(service::api_tokens::page(&*actor(&slug).await?, &listing).await?)
}

#[server(endpoint = "tokens/create")]
async fn create_token(slug: String, name: String, scope: String, days: u32) -> Result<Done, Failure> {
    let actor = actor(&slug).await?;
    let scope = wardroom_domain::api_tokens::Scope::parse("scope", &scope)?;
    let token =
        service::api_tokens::create(&actor, service::api_tokens::NewToken { name: &name, scope, days })
            .await?;
    Ok(Done { token: Some(token), ..Done::default() })
}

#[server(endpoint = "tokens/revoke")]
async fn revoke_token(slug: String, token: String) -> Result<Done, Failure> {
    let name = service::api_tokens::revoke(&*actor(&slug).await?, token.parse()?).await?;
    Ok(Done::saying(format!("Revoked the token {name}.")))
}

pub fn tokens_page() -> AnyView {
    page(|url| load_tokens(url.slug.clone(), url.listing()), tokens)
}

fn tokens(url: &PageUrl, TokensPage { tokens, scopes, site }: TokensPage) -> AnyView {
    let create =
        view! { <DialogButton opens="new-token" label="New token" tone=Tone::Accent icon=icons::LuPlus /> };
    let empty = || {
        view! {
            <Empty
                icon=icons::LuKeyRound
                title="No tokens yet"
                advice="Create one for each program that calls Wardroom."
            />
        }
        .into_any()
    };
    let table = paged_table(&["Token", "Valid", "Last use", ""], tokens, "token", row)
        .or_else(no_match)
        .unwrap_or_else(empty);
    let scopes = scopes.iter().map(|scope| (scope.key().to_owned(), scope.label().to_owned())).collect();
    let urls = [("Decisions", "access/v1/evaluation"), ("SCIM", "scim/v2"), ("REST", "api/v1")];
    let urls = facts(urls.map(|(name, path)| (name, format!("{site}/{path}"))).into());
    view! {
        {section_header(url, create.into_any())}
        <Search label="Search tokens" />
        <div class="card">{table}</div>
        <Card title="Where to use them" about="Send a token in the header “Authorization: Bearer TOKEN”.">
            {urls}
            <div class="actions">
                <a class="button" href="/api/v1/reference" rel="external">
                    "REST reference"
                </a>
            </div>
        </Card>
        <Dialog id="new-token" title="New token" action=CreateToken::PATH>
            <p>"It acts as you, with the rights that you have at each request, and ends if you leave."</p>
            <Field name="name" label="Name" hint="The audit log names it with everything that it changes." />
            <Select name="scope" label="What it is for" options=scopes />
            <Select
                name="days"
                label="Expires after"
                options=options(LIFETIMES)
                value=USUAL_DAYS.to_string()
            />
            <DialogActions label="Create token" />
        </Dialog>
    }
    .into_any()
}

fn row(TokenRow { id, name, scope, holder, expires, has_expired, last_used }: TokenRow) -> AnyView {
    let holder = holder.map_or_else(|| "made by the operator".to_owned(), |holder| format!("as {holder}"));
    let expires = if has_expired {
        view! { <Badge text="Expired" tone=Tone::Warning /> }.into_any()
    } else {
        format!("Until {}", clock::day(expires)).into_any()
    };
    let (dialog, title) = (format!("revoke-{id}"), format!("Revoke {name}?"));
    view! {
        <tr>
            <td>
                <span class="lines">
                    <span class="name">{name.clone()}</span>
                    <span class="detail">{format!("{}, {holder}", scope.label())}</span>
                </span>
            </td>
            <td class="quiet">{expires}</td>
            <td class="quiet">
                {last_used
                    .map_or_else(|| "Never used".to_owned(), |at| format!("Used {}", clock::moment(at)))}
            </td>
            <td class="row-actions">
                <DialogButton opens=dialog.clone() label="Revoke" label_for=name.clone() />
                <Dialog id=dialog title action=RevokeToken::PATH>
                    <Hidden name="token" value=id.to_string() />
                    <p>"Whatever uses it is refused from its next request on."</p>
                    <DialogActions label="Revoke" tone=Tone::Danger />
                </Dialog>
            </td>
        </tr>
    }
    .into_any()
}

/// Shows a new token, once, above whatever page is there.
#[component]
pub fn NewToken() -> impl IntoView {
    let token = TabState::current().token;
    let show = move || {
        token.get().map(|token| {
            let text = token.clone();
            view! {
                <Overlay id="token" title="Copy your token" close="I have copied it" once=true>
                    <p>"It is not shown again. Keep it as you would a password."</p>
                    <p>
                        <code class="secret">{token}</code>
                    </p>
                    <div class="actions">
                        <CopyButton text />
                    </div>
                </Overlay>
            }
        })
    };
    show.into_any()
}
