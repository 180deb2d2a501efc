//! The layout around every page of an organization.

use leptos::wasm_bindgen::JsCast;
use leptos_router::components::Outlet;
use wardroom_domain::{ProblemKind, accounts::AccountSummary, organizations::Shell};

use super::{banners, sidebar};
use crate::{
    accounts::account::load_account,
    page::{TabState, awaited},
    prelude::*,
    search::Palette,
};

#[server(endpoint = "organizations/shell", input = Json)]
async fn load_shell(slug: String) -> Result<Shell, Failure> {
    let context = RequestContext::current()?;
    let actor = context.actor(&slug).await?;
    Ok(service::organizations::shell(context.account_if_signed_in().await?.as_deref(), &actor).await?)
}

#[derive(Clone, serde::Serialize, serde::Deserialize)]
enum Visitor {
    Member(Box<Shell>),
    /// Signed in, but not let into this organization. The page says why.
    Outsider(AccountSummary),
    Unknown,
}

/// `None` while the server cannot be reached; the shell then stays as it was.
async fn load_visitor(slug: String) -> Option<Visitor> {
    match load_shell(slug).await {
        Ok(shell) => Some(Visitor::Member(Box::new(shell))),
        Err(Failure(problem)) if problem.kind == ProblemKind::Unavailable => None,
        Err(_) => Some(load_account().await.map_or(Visitor::Unknown, Visitor::Outsider)),
    }
}

pub fn shell() -> AnyView {
    let (url, tab_state) = (PageUrl::tracked(), TabState::current());
    let demo = tab_state.demo;
    // Loaded again on every page, so that the sidebar follows changes to the member's roles.
    let page =
        Memo::new(move |_| url.try_with(|url| (url.slug.clone(), url.path.clone())).unwrap_or_default());
    let data = Resource::new(
        move || (page.try_get().unwrap_or_default(), tab_state.changes()),
        |((slug, _), _)| load_visitor(slug),
    );
    let latest = StoredValue::new(None::<Shell>);
    let loaded = move || async move {
        let (visitor, url) = (data.await, url.try_get_untracked().unwrap_or_default());
        let earlier = || latest.try_get_value().flatten().filter(|it| it.organization.slug == url.slug);
        let visitor = visitor.or_else(|| Some(Visitor::Member(Box::new(earlier()?))));
        if let (true, Some(Visitor::Member(shell))) = (cfg!(feature = "hydrate"), &visitor) {
            latest.try_set_value(Some((**shell).clone()));
        }
        provide_context(url.clone());
        (visitor, url)
    };
    Effect::watch(move || page.try_get(), |_, _, _| close_menus(), false);

    let place = ArcStoredValue::new(sidebar::Place::Work);
    let sidebar = move || {
        let place = place.clone();
        async move {
            match loaded().await {
                (Some(Visitor::Member(shell)), url) => {
                    place.set_value(place.get_value().after_opening(&url, &shell.screens));
                    sidebar::of_member(&url, *shell, place.get_value())
                }
                (Some(Visitor::Outsider(account)), _) => sidebar::of_outsider(account),
                _ => view! { <Logo /> }.into_any(),
            }
        }
    };
    let banner = move || async move {
        let (visitor, url) = loaded().await;
        match visitor? {
            Visitor::Member(shell) => banners::of_member(&url, *shell),
            Visitor::Outsider(account) => Some(banners::of_outsider(&account.email)),
            Visitor::Unknown => None,
        }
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
                {demo.then(banners::demo)}
                <Transition>{awaited(banner)}</Transition>
                <Outlet />
            </main>
            <Palette url />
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
