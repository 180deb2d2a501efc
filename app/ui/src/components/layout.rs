//! The frames of a page.

use leptos::prelude::*;

use super::{Icon, Tone};
use crate::{page::PageUrl, prelude::icons};

/// The title of the browser's tab.
#[component]
pub fn Title(#[prop(into)] text: String) -> impl IntoView {
    // leptos_meta writes the title into the server's HTML as it is.
    let text = if cfg!(feature = "ssr") { html_escape::encode_text(&text).into_owned() } else { text };
    view! { <leptos_meta::Title text=format!("{text} · Wardroom") /> }.into_any()
}

#[component]
pub fn Logo() -> impl IntoView {
    view! {
        <a class="logo" href="/">
            <span class="logo-mark">
                <Icon icon=icons::LuAnchor />
            </span>
            "Wardroom"
        </a>
    }
    .into_any()
}

/// A page outside any organization.
#[component]
pub fn Standalone(#[prop(optional)] wide: bool, children: Children) -> impl IntoView {
    view! {
        <div class="standalone" class:wide=wide>
            <header>
                <Logo />
            </header>
            <main>{children()}</main>
        </div>
    }
    .into_any()
}

/// Breadcrumbs as label and link, the title, a line about the page, and its actions as children.
#[component]
pub fn PageHeader(
    #[prop(into)] title: String,
    #[prop(optional, into)] about: String,
    #[prop(optional)] trail: Vec<(String, String)>,
    /// On a phone it keeps to one line, on which the lesser actions are only their icons.
    #[prop(optional)]
    compact: bool,
    #[prop(optional)] children: Option<Children>,
) -> impl IntoView {
    view! {
        <Title text=title.clone() />
        <header class=if compact { "page-header compact" } else { "page-header" }>
            <div>
                {(!trail.is_empty()).then(|| view! { <Breadcrumbs trail /> })} <h1>{title}</h1>
                {(!about.is_empty()).then(|| view! { <p class="about">{about}</p> })}
            </div>
            {children.map(|actions| view! { <div class="actions">{actions()}</div> })}
        </header>
    }
    .into_any()
}

#[component]
fn Breadcrumbs(trail: Vec<(String, String)>) -> impl IntoView {
    view! {
        <nav class="trail" aria-label="Breadcrumbs">
            <ol>
                {trail
                    .into_iter()
                    .map(|(label, href)| {
                        view! {
                            <li>
                                <a href=href>{label}</a>
                                <Icon icon=icons::LuChevronRight />
                            </li>
                        }
                    })
                    .collect_view()}
            </ol>
        </nav>
    }
    .into_any()
}

/// A titled section. `flush` lets a table or list run to its edges.
#[component]
pub fn Card(
    #[prop(into)] title: String,
    #[prop(optional, into)] about: String,
    #[prop(optional)] flush: bool,
    children: Children,
) -> impl IntoView {
    view! {
        <section class="card" class:flush=flush>
            <header>
                <h2>{title}</h2>
                {(!about.is_empty()).then(|| view! { <p class="about">{about}</p> })}
            </header>
            <div class="card-body">{children()}</div>
        </section>
    }
    .into_any()
}

/// A line of a flush card that opens to its children.
#[component]
pub fn Disclosure(
    name: &'static str,
    words: String,
    #[prop(optional)] open: bool,
    children: Children,
) -> impl IntoView {
    view! {
        <details class="line" open=open>
            <summary>
                <span class="quiet">{name}</span>
                <span>{words}</span>
                <Icon icon=icons::LuChevronDown />
            </summary>
            {children()}
        </details>
    }
    .into_any()
}

#[component]
pub fn Callout(#[prop(optional)] tone: Tone, children: Children) -> impl IntoView {
    let icon = match tone {
        Tone::Plain | Tone::Accent => icons::LuInfo,
        Tone::Good => icons::LuCircleCheck,
        Tone::Warning | Tone::Danger => icons::LuTriangleAlert,
    };
    view! {
        <div class=tone.class("callout")>
            <Icon icon />
            <div>{children()}</div>
        </div>
    }
    .into_any()
}

/// A link that looks like a button.
#[component]
pub fn LinkButton(
    #[prop(into)] href: String,
    #[prop(into)] label: String,
    #[prop(optional)] tone: Tone,
    #[prop(optional)] icon: Option<icondata_core::Icon>,
) -> impl IntoView {
    view! {
        <a class=tone.class("button") href=href>
            {icon.map(|icon| view! { <Icon icon /> })}
            {label}
        </a>
    }
    .into_any()
}

/// Sibling pages, as label and link.
#[component]
pub fn Tabs(tabs: Vec<(String, String)>) -> impl IntoView {
    let url = PageUrl::current();
    let here = PageUrl::link(&url.path, [("tab", url.get("tab"))]);
    let here = if tabs.iter().any(|(_, href)| *href == here) { here } else { url.path };
    let tab = |(label, href): (String, String)| {
        let current = (href == here).then_some("page");
        view! {
            <a href=href aria-current=current>
                {label}
            </a>
        }
    };
    view! {
        <nav class="tabs" aria-label="Sections">
            {tabs.into_iter().map(tab).collect_view()}
        </nav>
    }
    .into_any()
}

/// Tabs within one page, as label and value of the parameter `tab`. The first has none.
pub fn page_tabs(url: &PageUrl, parts: &[(&str, &str)]) -> AnyView {
    let tab = |&(label, key): &(&str, &str)| (label.to_owned(), PageUrl::link(&url.path, [("tab", key)]));
    view! { <Tabs tabs=parts.iter().map(tab).collect() /> }.into_any()
}

/// The facts that a page starts with: each has a label, a value and a line below.
#[component]
pub fn Summary(facts: Vec<(&'static str, String, String)>) -> impl IntoView {
    let fact = |(label, value, detail): (&'static str, String, String)| {
        view! {
            <div>
                <dt>{label}</dt>
                <dd class="name">{value}</dd>
                <dd class="detail">{detail}</dd>
            </div>
        }
    };
    view! { <dl class="card summary">{facts.into_iter().map(fact).collect_view()}</dl> }.into_any()
}

/// Tabs for pages directly below the organization, as label and the last part of the path.
pub fn section_tabs(url: &PageUrl, sections: &[(&str, &str)]) -> AnyView {
    let tabs = sections
        .iter()
        .map(|(label, name)| ((*label).to_owned(), wardroom_domain::paths::section(&url.slug, name)))
        .collect();
    view! { <Tabs tabs /> }.into_any()
}
