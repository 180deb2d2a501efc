use leptos::wasm_bindgen::JsCast;
use leptos_router::components::Outlet;
use wardroom_domain::{
    ProblemKind,
    organizations::{OrganizationRef, Screen, Shell},
};

use crate::page::awaited;
use crate::{access::view_as_banner, accounts::SignOutButton, page::TabState, prelude::*};

#[server(endpoint = "organizations/shell", input = Json)]
async fn load_shell(slug: String) -> Result<Shell, Failure> {
    let context = RequestContext::current()?;
    let actor = context.actor(&slug).await?;
    Ok(service::organizations::shell(context.account_if_signed_in().await?.as_deref(), &actor).await?)
}

pub fn shell() -> AnyView {
    let (url, tab_state) = (PageUrl::tracked(), TabState::current());
    let demo = tab_state.demo;
    // Loaded again on every page, so that the sidebar follows changes to the member's roles.
    let page =
        Memo::new(move |_| url.try_with(|url| (url.slug.clone(), url.path.clone())).unwrap_or_default());
    let data = Resource::new(
        move || (page.try_get().unwrap_or_default(), tab_state.changes()),
        |((slug, _), _)| load_shell(slug),
    );
    // While the server cannot be reached, the shell stays as it was. Any other refusal is for the page to explain.
    let latest = StoredValue::new(None::<Shell>);
    let loaded = move || async move {
        let loaded = data.await;
        let slug = url.try_with_untracked(|url| url.slug.clone());
        let shell = match loaded {
            Err(Failure(problem)) if problem.kind == ProblemKind::Unavailable => {
                latest.try_get_value().flatten().filter(|it| Some(&it.organization.slug) == slug.as_ref())
            }
            other => other.ok(),
        };
        if cfg!(feature = "hydrate") {
            latest.try_set_value(shell.clone());
        }
        shell
    };
    Effect::watch(move || page.try_get(), |_, _, _| close_menus(), false);

    let sidebar = move || async move {
        let shell = loaded().await;
        let url = url.try_get_untracked().unwrap_or_default();
        provide_context(url.clone());
        shell.map_or_else(|| view! { <Logo /> }.into_any(), |shell| sidebar(&url, shell))
    };
    let banner = move || async move {
        let member = loaded().await.and_then(|shell| shell.viewing_as);
        provide_context(url.try_get_untracked().unwrap_or_default());
        member.map(view_as_banner)
    };
    view! {
        <div class="shell">
            <header class="topbar">
                <a class="skip" href="#main" rel="external">
                    "Skip to the content"
                </a>
                <button type="button" class="button" popovertarget="sidebar">
                    <Icon icon=icons::LuMenu />
                    "Menu"
                </button>
                <Logo />
            </header>
            <aside id="sidebar" class="sidebar" popover="auto">
                // iOS before 18.3 does not close a popover on a tap outside it.
                <button type="button" class="button close" popovertarget="sidebar" popovertargetaction="hide">
                    <Icon icon=icons::LuX />
                    "Close"
                </button>
                <Transition>{awaited(sidebar)}</Transition>
            </aside>
            <main id="main" tabindex="-1">
                {demo.then(demo_banner)}
                <Transition>{awaited(banner)}</Transition>
                <Outlet />
            </main>
        </div>
    }
    .into_any()
}

fn close_menus() {
    while let Ok(Some(menu)) = document().query_selector(":popover-open") {
        if menu.unchecked_into::<web_sys::HtmlElement>().hide_popover().is_err() {
            break;
        }
    }
}

fn sidebar(url: &PageUrl, shell: Shell) -> AnyView {
    let Shell { organization, plan, account, by_pass, screens, tasks, .. } = shell;
    let (administration, everyday): (Vec<Screen>, Vec<Screen>) = screens
        .into_iter()
        .partition(|screen| screen.privileges().iter().all(|privilege| privilege.is_administrative()));
    let entries = |screens: Vec<Screen>| {
        screens.into_iter().map(|screen| entry(url, screen, tasks)).collect::<Vec<_>>()
    };
    let heading = (!administration.is_empty()).then(|| view! { <p class="nav-heading">"Administration"</p> });
    let (everyday, administration) = (entries(everyday), entries(administration));
    let switch = |other: OrganizationRef| {
        let current = (other.slug == organization.slug).then(|| view! { <Icon icon=icons::LuCheck /> });
        view! {
            <a href=paths::home(&other.slug)>
                <Avatar name=other.name.clone() square=true />
                <span class="name">{other.name.clone()}</span>
                {current}
            </a>
        }
        .into_any()
    };
    let others: Vec<AnyView> = account.organizations.into_iter().map(switch).collect();
    let organization =
        view! { <Who name=organization.name detail=format!("{plan} plan") square=true /> }.into_any();
    let unconfirmed = account.must_verify.then(|| {
        view! {
            <Callout tone=Tone::Warning>
                "Open the link in our mail to " <a href="/account">"confirm your address"</a> "."
            </Callout>
        }
    });
    let person = view! { <Who name=account.name detail=account.email /> }.into_any();
    view! {
        <Menu id="organization-menu" face=organization>
            {others}
            {(!by_pass)
                .then(|| {
                    view! {
                        <a href="/account">
                            <Icon icon=icons::LuPlus />
                            "New organization"
                        </a>
                    }
                })}
        </Menu>
        <nav aria-label="Main">{everyday} {heading} {administration}</nav>
        {unconfirmed}
        <Menu id="account-menu" face=person>
            {(!by_pass)
                .then(|| {
                    view! {
                        <a href="/account">
                            <Icon icon=icons::LuSettings />
                            "Your account"
                        </a>
                    }
                })}
            <SignOutButton />
        </Menu>
    }
    .into_any()
}

fn entry(url: &PageUrl, screen: Screen, tasks: u64) -> AnyView {
    // `also` lists the other URL sections in which this entry is marked as current.
    let (label, icon, also): (_, _, &[&str]) = match screen {
        Screen::Home => ("Home", icons::LuHouse, &[]),
        Screen::Teamspaces => ("Teamspaces", icons::LuLayers, &["folders", "boards", "move", "trash"]),
        Screen::Access => ("Access", icons::LuScanSearch, &["reviews"]),
        Screen::Monitoring => ("Monitoring", icons::LuActivity, &["commits", "mail"]),
        Screen::Connections => ("Connections", icons::LuPlug, &["tokens", "scim", "sso"]),
        Screen::Items => ("Items", icons::LuBoxes, &[]),
        Screen::Catalog => ("Catalog", icons::LuBookOpen, &[]),
        Screen::Upload => ("Upload items", icons::LuUpload, &[]),
        Screen::Exports => ("Export items", icons::LuDownload, &[]),
        Screen::Changes => ("Changes", icons::LuGitCompareArrows, &["submissions"]),
        Screen::Shapes => ("Shapes", icons::LuShapes, &[]),
        Screen::Profile => ("My profile", icons::LuCircleUser, &[]),
        Screen::Members => ("Members", icons::LuUsers, &["invitations", "groups"]),
        Screen::Roles => ("Roles", icons::LuShieldCheck, &["matrix", "privileges"]),
        Screen::Plan => ("Plan", icons::LuCreditCard, &["statements"]),
        Screen::Tasks => ("Tasks", icons::LuListChecks, &[]),
        Screen::Organization => ("Organization", icons::LuBuilding2, &[]),
        Screen::DataModel => ("Data model", icons::LuFileJson, &[]),
        Screen::Settings => ("Settings", icons::LuSettings, &[]),
    };
    let waiting = (screen == Screen::Tasks && tasks > 0)
        .then(|| view! { <Badge text=tasks.to_string() tone=Tone::Accent /> });
    let href = screen.path(&url.slug);
    let section = |path: &str| path.split('/').nth(3).unwrap_or_default().to_owned();
    let here = section(&url.path);
    let current = (here == section(&href) || also.contains(&here.as_str())).then_some("page");
    view! {
        <a href=href aria-current=current>
            <Icon icon />
            {label}
            {waiting}
        </a>
    }
    .into_any()
}

fn demo_banner() -> AnyView {
    view! {
        <p class="demo-banner">
            <span>"Demo: nothing here is kept."</span>
            <a href="/demo" rel="external">
                "Switch person"
            </a>
            <a href="/demo/mailbox" rel="external">
                "Mailbox"
            </a>
        </p>
    }
    .into_any()
}
