//! Presentation mode. The URL holds all that the viewer has chosen and every control is a link, so it
//! works without the wasm; with it, the board also pans, zooms and stays up to date.

use leptos::ev;
use leptos_router::NavigateOptions;
use wardroom_domain::{
    ItemId,
    boards::{BoardPage, ElementKind, Lens, Point, Rect, Scene, Version},
};

use super::{
    alerts::alerts,
    company,
    drawing::{figures, rect},
    export::export_menu,
    header::{header, tool},
    legend::legend,
    live::Live,
    stage::Stage,
    versions,
};
use crate::{change_sets::change_badge, items::planned_value, prelude::*, shapes::name_with_look};

/// The most items and notes that the list beside the board shows.
const LISTED: usize = 200;

#[derive(Clone, Copy)]
struct Show {
    url: Memo<PageUrl>,
    scene: Signal<Scene>,
    lens: Memo<Lens>,
    /// The frame's number, counted from 1, with 0 for the whole board; how many there are; its area and title.
    frame: Memo<(usize, usize, Rect, String)>,
}

impl Show {
    fn link(self, name: &str, value: &str) -> String {
        self.url.read().with(&[(name, value)])
    }

    fn step(self, by: isize) -> String {
        let (number, count, ..) = self.frame.get();
        let next = (number as isize + by).rem_euclid(count as isize + 1);
        self.url
            .read()
            .with(&[("frame", &if next == 0 { String::new() } else { next.to_string() }), ("item", "")])
    }
}

/// With `version`, it shows that in place of the board.
pub fn presentation(opened: &PageUrl, page: BoardPage, version: Option<Version>) -> AnyView {
    let (url, live) = (PageUrl::tracked(), Live::open(opened, &page));
    let (version, past) = version.map(|Version { row, scene }| (row, scene)).unzip();
    let scene: Signal<Scene> = past.map_or_else(|| live.scene.clone().into(), Signal::stored);
    let lens = Memo::new(move |_| url.with(|url| Lens::read(url.get("state"), url.get("off"))));
    let frame = Memo::new(move |_| {
        let scene = scene.read();
        let (frames, number) = (scene.layout.frames(), url.read().get("frame").parse().unwrap_or(0_usize));
        match frames.get(number.wrapping_sub(1)) {
            Some(frame) => (number, frames.len(), frame.area.grown(40), frame.text.clone()),
            None => (0, frames.len(), scene.bounds(), "Whole board".to_owned()),
        }
    });
    let show = Show { url, scene, lens, frame };
    let state = move |label: &'static str, value: &'static str| {
        let current = move || (lens.read().today == (value == "today")).then_some("true");
        view! {
            <a href=move || show.link("state", value) aria-current=current>
                {label}
            </a>
        }
    };
    let edit = page.scene.can_edit.then(|| {
        view! {
            <a class="button" href=opened.path.clone()>
                <Icon icon=icons::LuPencil />
                "Edit"
            </a>
        }
    });
    let locked = (!page.scene.can_edit).then(|| {
        view! {
            <a class="button" href=format!("{}/details", opened.path) title="Why, and how to ask for more">
                <Icon icon=icons::LuLock />
                "View only"
            </a>
        }
    });
    let presented = Signal::derive(move || {
        let (number, .., title) = frame.get();
        Some((scene.read().layout.frames().get(number.checked_sub(1)?)?.id, title))
    });
    let own = match &version {
        Some(version) => versions::controls(opened, live.clone(), version.id),
        None => (edit, locked, export_menu(live.clone(), page.node.name.clone(), lens.into(), presented))
            .into_any(),
    };
    let controls = view! {
        {company::faces(&live)}
        <div class="switch">{state("Today", "today")} {state("Future", "")}</div>
        {own}
    }
    .into_any();
    let version = version.map(|version| {
        let words = format!("The version “{}” of {}", version.title(), clock::moment(version.at));
        view! { <Callout tone=Tone::Accent>{words}</Callout> }
    });
    let about =
        (!page.description.is_empty()).then(|| view! { <p class="about">{page.description.clone()}</p> });
    let chosen = Memo::new(move |_| url.read().get("item").parse::<ItemId>().ok());
    view! {
        <div class="board">
            {header(opened, &page, controls)}
            <div class="board-body">
                {scenery(show, chosen, live)} <aside class="board-panel" aria-label="About the board">
                    <div class="stack">
                        {version}
                        {move || chosen.get().and_then(|id| details(show, id).or_else(|| note(show, id)))}
                        {about} {move || switches(show)} {legend(scene, lens.into())} {move || contents(show)}
                    </div>
                </aside>
            </div>
        </div>
    }
    .into_any()
}

fn scenery(show: Show, chosen: Memo<Option<ItemId>>, live: Live) -> AnyView {
    let Show { url, scene, lens, frame } = show;
    let stage = Stage::new(frame.get_untracked().2);
    let fit = move || stage.fit(frame.get_untracked().2, 1.6);
    let number = Memo::new(move |_| frame.read().0);
    Effect::new(move || {
        // Read the memo, because a memo that was never computed tracks nothing.
        number.get();
        fit();
    });
    Effect::new(move || {
        let listener = window_event_listener(ev::resize, move |_| fit());
        on_cleanup(move || listener.remove());
    });
    let navigate = StoredValue::new(cfg!(feature = "hydrate").then(|| {
        let navigate = leptos_router::hooks::use_navigate();
        Callback::new(move |to: String| {
            navigate(&to, NavigateOptions { replace: true, scroll: false, ..Default::default() })
        })
    }));
    let go = move |to: String| navigate.get_value().into_iter().for_each(|navigate| navigate.run(to.clone()));

    // The links are for a page without wasm, so they need only the URL that it was rendered for.
    let link = untrack(|| show.link("item", ""));
    let link = format!("{link}{}item=", if link.contains('?') { '&' } else { '?' });
    let drawn = Memo::new(move |_| figures(&scene.read(), &lens.read(), Some(&link)));
    let ring = move || {
        let area = chosen.get().and_then(|id| Some(scene.read().layout.elements.get(&id.0)?.area));
        area.map(|area| rect(area.grown(6), r#"class="ring" rx="12""#)).unwrap_or_default()
    };
    let around = live.around.clone();
    let theirs = move || company::selections(&scene.read(), &around.read());
    let pressed = StoredValue::new(Point::default());
    let on_screen = |event: &ev::PointerEvent| Point::new(event.client_x(), event.client_y());
    let press = move |event: ev::PointerEvent| {
        pressed.set_value(on_screen(&event));
        stage.capture(&event);
        stage.grab(&event);
    };
    let lift = move |event: ev::PointerEvent| {
        stage.release(&event);
        if (on_screen(&event) - pressed.get_value()).length() < 4.0 {
            let hit = stage.element_at(&scene.read(), lens.read().today, stage.locate(&event));
            let item = hit.filter(|id| scene.read().layout.elements[id].kind != ElementKind::Frame);
            go(show.link("item", &item.map(|id| id.to_string()).unwrap_or_default()));
        }
    };
    Effect::new(move || {
        let listener = window_event_listener(ev::keydown, move |event| match event.key().as_str() {
            _ if event.ctrl_key() || event.meta_key() || event.alt_key() => {}
            _ if !crate::page::in_document("dialog[open]").is_empty() => {}
            "ArrowRight" | "PageDown" => go(show.step(1)),
            "ArrowLeft" | "PageUp" => go(show.step(-1)),
            "Escape" if !url.read().get("item").is_empty() => go(show.link("item", "")),
            key => _ = stage.key(key),
        });
        on_cleanup(move || listener.remove());
    });
    let full_screen = move || match document().fullscreen_element() {
        Some(_) => document().exit_fullscreen(),
        None => {
            drop(document().query_selector(".board").ok().flatten().map(|board| board.request_fullscreen()))
        }
    };
    let position = move || match frame.get() {
        (0, _, _, title) => title,
        (number, count, _, title) => format!("{number} of {count}: {title}"),
    };
    let is_empty = move || scene.read().layout.elements.is_empty();
    view! {
        <div class="scenery">
            <div
                class="stage hand"
                node_ref=stage.node
                role="group"
                aria-label="Board"
                on:wheel=move |event| stage.wheel(&event)
                on:pointerdown=press
                on:pointermove=move |event| _ = stage.drag(&event)
                on:pointerup=lift
                on:pointercancel=move |event| stage.release(&event)
            >
                {stage.drawing(drawn.into())}
                {stage
                    .layer(
                        Signal::stored((0, 0)),
                        view! {
                            <g inner_html=theirs></g>
                            <g inner_html=ring></g>
                        }
                            .into_any(),
                    )}
            </div>
            {move || {
                is_empty()
                    .then(|| {
                        view! {
                            <Empty
                                icon=icons::LuPresentation
                                title="This board is empty"
                                advice="What its editors draw appears here."
                            />
                        }
                    })
            }}
            {alerts(live)}
            <div class="tools">
                <div class="group" hidden=move || frame.read().1 == 0>
                    <a class="tool" href=move || show.step(-1) aria-label="Previous frame">
                        <Icon icon=icons::LuChevronLeft />
                    </a>
                    <span class="position" aria-live="polite">
                        {position}
                    </span>
                    <a class="tool" href=move || show.step(1) aria-label="Next frame">
                        <Icon icon=icons::LuChevronRight />
                    </a>
                </div>
                {stage.zoom_buttons(fit)}
                <div class="group hydrated">{tool(icons::LuMaximize2, "Full screen", None, full_screen)}</div>
            </div>
        </div>
    }
    .into_any()
}

fn details(show: Show, id: ItemId) -> Option<AnyView> {
    let (scene, today) = (show.scene.read(), show.lens.read().today);
    let mut planned = scene.items.get(&id)?.clone();
    (planned.item, planned.change) = scene.item(id, today)?;
    planned.today.retain(|_, _| !today);
    let shape = scene.book.shape(&planned.item.shape).ok()?;
    let fields = shape.fields_in_use().map(|field| {
        view! {
            <dt>{field.label.clone()}</dt>
            <dd class="value">{planned_value(&planned, field)}</dd>
        }
    });
    let dependency = |wire: wardroom_domain::boards::Wire| {
        let (ends, kind) = (&wire.link.dependency, scene.book.relationship(&wire.link.dependency.kind).ok()?);
        let (words, other) = match id {
            _ if id == ends.source => (kind.name.clone(), ends.target),
            _ if id == ends.target => (kind.reverse.clone(), ends.source),
            _ => return None,
        };
        let (name, href) =
            (scene.item(other, today)?.0.name().to_owned(), show.link("item", &other.to_string()));
        Some(view! {
            <dt>{words}</dt>
            <dd>
                <a href=href>{name}</a>
                " "
                {wire.link.change.map(change_badge)}
            </dd>
        })
    };
    let (fields, dependencies) =
        (fields.collect_view(), scene.wires(today).into_iter().filter_map(dependency).collect_view());
    let title = name_with_look(shape.look, planned.item.name().to_owned(), None, shape.name.clone());
    let view = view! {
        <section class="stack chosen" aria-label="Item details">
            <div class="spread">
                {title} <a class="tool" href=show.link("item", "") aria-label="Close the details">
                    <Icon icon=icons::LuX />
                </a>
            </div>
            <div>{planned.change.map(change_badge)}</div>
            <dl class="facts">{fields} {dependencies}</dl>
        </section>
    };
    Some(view.into_any())
}

/// A note's whole text, of which the board may show only the start.
fn note(show: Show, ItemId(id): ItemId) -> Option<AnyView> {
    let text =
        show.scene.read().layout.elements.get(&id).filter(|it| it.kind == ElementKind::Note)?.text.clone();
    let view = view! {
        <section class="stack chosen" aria-label="Note">
            <div class="spread">
                <h2>"Note"</h2>
                <a class="tool" href=show.link("item", "") aria-label="Close the note">
                    <Icon icon=icons::LuX />
                </a>
            </div>
            <p class="prose whole-note">{text}</p>
        </section>
    };
    Some(view.into_any())
}

fn switches(show: Show) -> Option<AnyView> {
    let (scene, lens) = (show.scene.read(), show.lens.get());
    let switch = |indicator: &wardroom_domain::boards::Indicator| {
        let mut other = lens.clone();
        let is_on = other.off.insert(indicator.id) || !other.off.remove(&indicator.id);
        let [_, (name, off)] = other.parameters();
        let spoken = format!("Switch {} {}", indicator.name, if is_on { "off" } else { "on" });
        view! {
            <li>
                <a class="toggle" class:on=is_on href=show.link(name, &off) aria-label=spoken>
                    {indicator.name.clone()}
                </a>
            </li>
        }
    };
    let all: Vec<_> = scene.layout.indicators.iter().map(switch).collect();
    (!all.is_empty()).then(|| {
        view! {
            <section>
                <h2>"Indicators"</h2>
                <ul>{all}</ul>
            </section>
        }
        .into_any()
    })
}

/// The items and notes in view, for the keyboard and for screen readers.
fn contents(show: Show) -> Option<AnyView> {
    let (scene, today, area) = (show.scene.read(), show.lens.read().today, show.frame.read().2);
    let inside = scene
        .elements(today)
        .into_iter()
        .filter(|it| it.kind != ElementKind::Frame && area.overlaps(it.area));
    let mut items: Vec<_> =
        inside.map(|element| (scene.name(element, today).to_owned(), element.id)).collect();
    items.sort_by_cached_key(|(name, id)| (text::rough_order(name), *id));
    let notes = items.iter().filter(|(_, id)| !scene.items.contains_key(&ItemId(*id))).count();
    let counts = [(items.len() - notes, "item"), (notes, "note")].into_iter().filter(|&(count, _)| count > 0);
    let all = text::list(&Vec::from_iter(counts.map(|(count, noun)| text::count(count as u64, noun))), "and");
    let heading = if items.len() > LISTED { format!("{LISTED} of {all}") } else { all };
    let links: Vec<_> = (items.into_iter().take(LISTED))
        .map(|(name, id)| {
            view! {
                <li>
                    <a href=move || show.link("item", &id.to_string())>{name}</a>
                </li>
            }
        })
        .collect();
    (!links.is_empty()).then(|| {
        view! {
            <details class="outline">
                <summary>{heading}</summary>
                <ul>{links}</ul>
            </details>
        }
        .into_any()
    })
}
