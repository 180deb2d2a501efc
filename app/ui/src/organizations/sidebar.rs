//! The sidebar. Everyday work and administration each have their own.

use wardroom_domain::{
    accounts::AccountSummary,
    organizations::{OrganizationRef, Screen, Shell},
    teamspaces::NodeRef,
};

use crate::{accounts::SignOutButton, prelude::*, search::SearchButton};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    Work,
    Administration,
}

impl Place {
    /// A page that belongs to no entry, such as an upload's, stays in the place that it was opened from.
    pub fn after_opening(self, url: &PageUrl, screens: &[Screen]) -> Self {
        let has = |place| screens.iter().any(|&screen| Self::of(screen) == place);
        match screens.iter().find(|&&screen| is_current(url, screen)) {
            Some(&screen) => Self::of(screen),
            None if has(self) => self,
            None => screens.first().map_or(Self::Work, |&screen| Self::of(screen)),
        }
    }

    fn of(screen: Screen) -> Self {
        if screen.is_administrative() { Self::Administration } else { Self::Work }
    }
}

pub fn of_member(url: &PageUrl, shell: Shell, place: Place) -> AnyView {
    let Shell { organization, plan, account, by_pass, screens, tasks, teamspaces, .. } = shell;
    let (mut here, elsewhere): (Vec<Screen>, Vec<Screen>) =
        screens.iter().partition(|&&screen| Place::of(screen) == place);
    here.retain(|&screen| screen != Screen::Organization);
    here.sort_by_key(|screen| (*screen != Screen::Home, *screen != Screen::Tasks));
    // A teamspace that has a link of its own is marked there.
    let is_listed = teamspaces.iter().any(|node| url.id == node.id.to_string());
    let entry = |screen| entry(&url.slug, screen, !is_listed && is_current(url, screen), tasks);
    let entries: Vec<AnyView> = here.into_iter().map(entry).collect();
    let other_place =
        |label: &str, icon| elsewhere.first().map(|screen| link(screen.path(&url.slug), icon, label));
    let navigation = match place {
        Place::Work => view! {
            <nav aria-label="Main">{entries} {other_place("Administration", icons::LuSettings2)}</nav>
            {teamspace_links(url, teamspaces)}
        }
        .into_any(),
        Place::Administration => view! {
            <nav aria-label="Main">
                {other_place("Back to work", icons::LuArrowLeft)} <p class="nav-heading">"Administration"</p>
                {entries}
            </nav>
        }
        .into_any(),
    };
    let about = screens.into_iter().find(|&screen| screen == Screen::Organization);
    let about = about.map(|screen| link(screen.path(&url.slug), look(screen).0, "About this organization"));
    let others = organization_links(account.organizations.clone(), &organization.slug);
    let face = view! { <Who name=organization.name detail=format!("{plan} plan") square=true /> }.into_any();
    let create = (!by_pass).then(|| link("/account".to_owned(), icons::LuPlus, "New organization"));
    view! {
        <Menu id="organization-menu" face>
            {others}
            {about}
            {create}
        </Menu>
        <SearchButton slug=url.slug.clone() />
        <div class="places">{navigation}</div>
        {account_menu(account, !by_pass, Some(&url.slug))}
    }
    .into_any()
}

pub fn of_outsider(account: AccountSummary) -> AnyView {
    view! {
        <Logo />
        <div class="places">
            <nav aria-label="Your organizations">{organization_links(account.organizations.clone(), "")}</nav>
        </div>
        {account_menu(account, true, None)}
    }
    .into_any()
}

fn organization_links(all: Vec<OrganizationRef>, current: &str) -> Vec<AnyView> {
    let link = |OrganizationRef { slug, name }| {
        let tick = (slug == current).then(|| view! { <Icon icon=icons::LuCheck /> }.into_any());
        named_link(paths::home(&slug), name, false, tick)
    };
    all.into_iter().map(link).collect()
}

fn teamspace_links(url: &PageUrl, teamspaces: Vec<NodeRef>) -> Option<AnyView> {
    let link = |NodeRef { id, kind, name }| {
        named_link(paths::node(&url.slug, kind, id), name, url.id == id.to_string(), None)
    };
    let links: Vec<AnyView> = teamspaces.into_iter().map(link).collect();
    (!links.is_empty()).then(|| {
        view! {
            <nav aria-label="Your teamspaces">
                <p class="nav-heading">"Your teamspaces"</p>
                {links}
            </nav>
        }
        .into_any()
    })
}

/// `slug` is that of the organization whose member they are, if they are in one.
fn account_menu(account: AccountSummary, has_account: bool, slug: Option<&str>) -> AnyView {
    let own = slug.map(|slug| {
        let requests = link(paths::section(slug, "me/requests"), icons::LuLock, "Your requests");
        (requests, link(paths::section(slug, "me/mail"), icons::LuMail, "Your mail"))
    });
    let unconfirmed = account.must_verify.then(|| {
        view! {
            <Callout tone=Tone::Warning>
                "Open the link in our mail to " <a href="/account">"confirm your address"</a> "."
            </Callout>
        }
    });
    let face = view! { <Who name=account.name detail=account.email /> }.into_any();
    view! {
        {unconfirmed}
        <Menu id="account-menu" face>
            {has_account.then(|| link("/account".to_owned(), icons::LuSettings, "Your account"))}
            {own}
            <SignOutButton />
        </Menu>
    }
    .into_any()
}

fn entry(slug: &str, screen: Screen, is_current: bool, tasks: u64) -> AnyView {
    let waiting = (screen == Screen::Tasks && tasks > 0)
        .then(|| view! { <Badge text=text::number(tasks) tone=Tone::Accent /> }.into_any());
    let face = view! { <Icon icon=look(screen).0 /> }.into_any();
    anchor(screen.path(slug), face, screen.label().to_owned(), is_current, waiting)
}

fn link(href: String, icon: icondata_core::Icon, label: &str) -> AnyView {
    anchor(href, view! { <Icon icon /> }.into_any(), label.to_owned(), false, None)
}

fn named_link(href: String, name: String, is_current: bool, after: Option<AnyView>) -> AnyView {
    anchor(href, view! { <Avatar name=name.clone() square=true /> }.into_any(), name, is_current, after)
}

fn anchor(href: String, mark: AnyView, label: String, is_current: bool, after: Option<AnyView>) -> AnyView {
    view! {
        <a href=href aria-current=is_current.then_some("page")>
            {mark}
            <span class="label">{label}</span>
            {after}
        </a>
    }
    .into_any()
}

fn is_current(url: &PageUrl, screen: Screen) -> bool {
    let section = |path: &str| path.split('/').nth(3).unwrap_or_default().to_owned();
    let here = section(&url.path);
    here == section(&screen.path(&url.slug)) || look(screen).1.contains(&here.as_str())
}

/// The screen's icon, and the other sections of the URL that belong to it.
fn look(screen: Screen) -> (icondata_core::Icon, &'static [&'static str]) {
    match screen {
        Screen::Home => (icons::LuHouse, &[]),
        Screen::Teamspaces => (icons::LuLayers, &["folders", "boards", "move", "trash"]),
        Screen::Access => (icons::LuScanSearch, &["questions", "reviews"]),
        Screen::Monitoring => (icons::LuActivity, &["commits", "mail"]),
        Screen::Connections => (icons::LuPlug, &["tokens", "scim", "sso"]),
        Screen::Items => (icons::LuBoxes, &["upload", "exports"]),
        Screen::Catalog => (icons::LuBookOpen, &[]),
        Screen::Upload => (icons::LuUpload, &[]),
        Screen::Exports => (icons::LuDownload, &[]),
        Screen::Changes => (icons::LuGitCompareArrows, &["submissions"]),
        Screen::Shapes => (icons::LuShapes, &[]),
        Screen::Profile => (icons::LuCircleUser, &[]),
        Screen::Members => (icons::LuUsers, &["invitations", "groups"]),
        Screen::Roles => (icons::LuShieldCheck, &["matrix", "privileges"]),
        Screen::Plan => (icons::LuCreditCard, &["statements"]),
        Screen::Tasks => (icons::LuListChecks, &[]),
        Screen::Organization => (icons::LuBuilding2, &[]),
        Screen::DataModel => (icons::LuFileJson, &[]),
        Screen::Settings => (icons::LuSettings, &[]),
    }
}
