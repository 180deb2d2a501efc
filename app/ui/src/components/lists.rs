//! Tables, with their search, paging and empty state. The URL holds the search and the page.

use std::time::Duration;

use leptos::{ev::Event, prelude::*, wasm_bindgen::JsCast};
use wardroom_domain::{
    organizations::LinkRow,
    paging::{PAGE_SIZE, Page, Position},
    text,
};
use web_sys::InputEvent;

use super::{Hidden, Icon, fields::option_list, question::query_navigator};
use crate::{page::PageUrl, prelude::icons};

const TYPING_PAUSE: Duration = Duration::from_millis(200);

/// An empty heading stands for a column of buttons. On a phone, each row becomes a block.
#[component]
pub fn Table(headings: &'static [&'static str], rows: Vec<AnyView>) -> impl IntoView {
    table_with(headings.iter().map(|&heading| heading.to_owned()).collect(), rows)
}

/// A [`Table`] whose headings come from data.
pub fn table_with(headings: Vec<String>, rows: Vec<AnyView>) -> AnyView {
    let heading = |heading: String| match heading.as_str() {
        "" => view! {
            <th scope="col">
                <span class="unseen">"Actions"</span>
            </th>
        }
        .into_any(),
        _ => view! { <th scope="col">{heading}</th> }.into_any(),
    };
    view! {
        <table class="table">
            <thead>
                <tr>{headings.into_iter().map(heading).collect_view()}</tr>
            </thead>
            <tbody>{rows}</tbody>
        </table>
    }
    .into_any()
}

/// A table with its pager, or `None` if there are no rows.
pub fn paged_table<T>(
    headings: &'static [&'static str],
    page: Page<T>,
    noun: &'static str,
    row: impl FnMut(T) -> AnyView,
) -> Option<AnyView> {
    fn assemble(
        headings: &'static [&'static str],
        Page { rows, position }: Page<AnyView>,
        noun: &'static str,
    ) -> AnyView {
        view! {
            <Table headings rows />
            <Pager position noun />
        }
        .into_any()
    }
    (!page.rows.is_empty()).then(|| assemble(headings, page.map(row), noun))
}

#[component]
pub fn LinkRows(rows: Vec<LinkRow>) -> impl IntoView {
    let row = |LinkRow { name, detail, href }| {
        view! {
            <li class="linked">
                <span class="lines">
                    <a class="name" href=href>
                        {name}
                    </a>
                    <span class="detail">{detail}</span>
                </span>
                <Icon icon=icons::LuChevronRight />
            </li>
        }
    };
    view! { <ul class="rows">{rows.into_iter().map(row).collect_view()}</ul> }.into_any()
}

/// A filter beside the search: its parameter, its label, and its options as value and label.
pub type Filter = (&'static str, &'static str, Vec<(String, String)>);

/// Searches as one types; without JavaScript, on Enter.
#[component]
pub fn Search(
    label: &'static str,
    #[prop(optional)] filters: Vec<Filter>,
    #[prop(optional)] dates: bool,
    #[prop(default = "search")] id: &'static str,
    /// The URL's parameters that outlive a search.
    #[prop(optional)]
    keeps: &'static [&'static str],
) -> impl IntoView {
    let url = PageUrl::current();
    let go = query_navigator(id, true);
    let timer = ArcStoredValue::new(None::<TimeoutHandle>);
    let after_pause = {
        let go = go.clone();
        move |event: Event| {
            timer.get_value().inspect(|timer| timer.clear());
            // A year that is half typed is a valid date, but not the one that is meant.
            let field = event_target::<web_sys::Element>(&event);
            let half_typed = field.get_attribute("type").as_deref() == Some("date")
                && event_target_value(&event).starts_with('0');
            if !half_typed && !event.dyn_ref::<InputEvent>().is_some_and(InputEvent::is_composing) {
                timer.set_value(set_timeout_with_handle(go.clone(), TYPING_PAUSE).ok());
            }
        }
    };
    let has_filters = !filters.is_empty();
    let kept = keeps.iter().filter(|name| !url.get(name).is_empty());
    let kept: Vec<_> = kept.map(|&name| view! { <Hidden name value=url.get(name) /> }).collect();
    view! {
        <form
            id=id
            class="search"
            role="search"
            method="get"
            action=url.path.clone()
            on:input=after_pause.clone()
            on:compositionend=move |event| after_pause(event.into())
            on:submit=move |event| {
                event.prevent_default();
                go();
            }
        >
            {kept}
            <div class="search-field">
                <Icon icon=icons::LuSearch />
                <input
                    id=format!("{id}-q")
                    type="search"
                    name="q"
                    value=url.get("q").to_owned()
                    placeholder=label
                    aria-label=label
                    autocomplete="off"
                />
            </div>
            {filters.into_iter().map(|filter| view! { <FilterSelect filter /> }).collect_view()}
            {dates
                .then(|| {
                    view! {
                        <DateFilter name="from" label="From" />
                        <DateFilter name="to" label="To" />
                    }
                })}
            {has_filters
                .then(|| {
                    view! {
                        <button type="submit" class="button unhydrated">
                            "Filter"
                        </button>
                    }
                })}
        </form>
    }
    .into_any()
}

#[component]
fn FilterSelect(filter: Filter) -> impl IntoView {
    let (name, label, options) = filter;
    view! {
        <select id=format!("search-{name}") name=name aria-label=label>
            {option_list(options, PageUrl::current().get(name))}
        </select>
    }
}

#[component]
fn DateFilter(name: &'static str, label: &'static str) -> impl IntoView {
    let value = PageUrl::current().get(name).to_owned();
    view! {
        <label class="date">
            {label} <input id=format!("search-{name}") type="date" name=name value=value />
        </label>
    }
}

/// With `has_more`, there are more rows than were counted.
#[component]
pub fn Pager(position: Position, noun: &'static str, #[prop(optional)] has_more: bool) -> impl IntoView {
    let Position { page, total } = position;
    let url = PageUrl::current();
    let step = |to: u64, id: &'static str, label: &'static str| {
        let number = if to == 1 { String::new() } else { to.to_string() };
        view! {
            <a id=id class="button" href=url.with(&[("page", &number)])>
                {label}
            </a>
        }
    };
    let shown = match total > PAGE_SIZE {
        true => format!(
            "{}–{} of ",
            text::number((page - 1) * PAGE_SIZE + 1),
            text::number(total.min(page * PAGE_SIZE))
        ),
        false => String::new(),
    };
    view! {
        <div class="pager">
            <span>{shown + if has_more { "more than " } else { "" } + &text::count(total, noun)}</span>
            {(page > 1).then(|| step(page - 1, "page-previous", "Previous"))}
            {(page * PAGE_SIZE < total).then(|| step(page + 1, "page-next", "Next"))}
        </div>
    }
    .into_any()
}

/// `advice` says what to do next; children are buttons that do it.
#[component]
pub fn Empty(
    icon: icondata_core::Icon,
    #[prop(into)] title: String,
    #[prop(into)] advice: String,
    #[prop(optional)] children: Option<Children>,
) -> impl IntoView {
    view! {
        <div class="empty">
            <span class="empty-icon">
                <Icon icon />
            </span>
            <p class="name">{title}</p>
            <p>{advice}</p>
            {children.map(|actions| actions())}
        </div>
    }
    .into_any()
}

/// The empty state of a list that a search or a filter has emptied; `None` if there is neither.
pub fn no_match() -> Option<AnyView> {
    let url = PageUrl::current();
    let is_a_place = |name: &str| ["tab", "share", "mode"].contains(&name);
    let narrowed =
        url.query.iter().any(|(name, value)| name != "page" && !is_a_place(name) && !value.trim().is_empty());
    let places = url.query.iter().filter(|(name, _)| is_a_place(name));
    let cleared = PageUrl::link(&url.path, places.map(|(name, value)| (name.as_str(), value.as_str())));
    narrowed.then(|| {
        view! {
            <Empty icon=icons::LuSearch title="Nothing matches" advice="Try fewer or other words.">
                <a class="button" href=cleared>
                    "Clear the search"
                </a>
            </Empty>
        }
        .into_any()
    })
}
