//! The editor's page.

mod commands;
mod data_panel;
mod finder;
mod indicator_form;
mod indicator_panel;
mod keys;
mod live_field;
mod outline;
mod overlay;
mod palette;
mod pointer;
mod state;

use leptos::ev;
use state::{Editor, Tab, Tool};
use wardroom_domain::boards::BoardPage;

use super::{
    alerts::alerts,
    company,
    export::export_menu,
    header::{header, tool},
    legend::legend,
    live::Live,
    versions,
};
use crate::{
    change_sets::explorer_panel,
    page::{TabState, in_document},
    prelude::*,
};

pub fn editor(url: &PageUrl, page: BoardPage) -> AnyView {
    let live = Live::open(url, &page);
    let editor = Editor::new(live.clone());
    Effect::new(move || {
        untrack(|| editor.fit());
        let listener = window_event_listener(ev::beforeunload, move |event| {
            // Leaving a field saves it.
            editor.stage.focus();
            if editor.live.get_value().backlog.read_untracked().is_worth_a_warning()
                || !editor.drafts.read_untracked().is_empty()
            {
                event.prevent_default();
            }
        });
        on_cleanup(move || listener.remove());
    });
    let around = live.around.clone();
    let has_company = Memo::new(move |_| !around.read().visitors.is_empty());
    Effect::new(move || {
        if has_company.get() {
            editor.live.get_value().show_selection(editor.selection.get());
        }
    });
    let (faces, frame) = (company::faces(&live), Memo::new(move |_| editor.selected_frame()));
    let export = export_menu(live, page.node.name.clone(), editor.lens.into(), frame.into());
    let shows_versions = Signal::derive(move || editor.tab.get() == Tab::Versions);
    let toggle_versions =
        move || editor.tab.set(if shows_versions.get_untracked() { Tab::Data } else { Tab::Versions });
    let state = move |label: &'static str, today: bool| {
        let pressed = move || (editor.lens.read().today == today).to_string();
        view! {
            <button type="button" aria-pressed=pressed on:click=move |_| editor.show_state(today)>
                {label}
            </button>
        }
    };
    let controls = view! {
        <span class="standing hydrated" role="status" aria-label="Saving">
            {move || save_status(editor)}
        </span>
        {faces}
        <div class="switch hydrated">{state("Today", true)} {state("Future", false)}</div>
        <a class="button" href=PageUrl::link(&url.path, [("mode", "present")])>
            <Icon icon=icons::LuPlay />
            "Present"
        </a>
        <span class="hydrated">
            {tool(icons::LuHistory, "Versions", Some(shows_versions), toggle_versions)}
        </span>
        {export}
    };
    view! {
        <div class="board" on:keydown=move |event| keys::history(editor, &event)>
            {header(url, &page, controls.into_any())}
            <div class="board-body">
                {palette::palette(editor)} {scenery(editor)} {panel(editor, url, page.description.clone())}
            </div>
            {keys::help()}
        </div>
    }
    .into_any()
}

fn save_status(editor: Editor) -> &'static str {
    let (live, drafts) = (editor.live.get_value(), editor.drafts.get());
    let backlog = live.backlog.get();
    match backlog.waiting {
        1.. if backlog.is_held || live.trouble().is_some() => "Not saved yet",
        1.. => "Saving…",
        _ if drafts.values().any(|&is_refused| is_refused) => "A value was refused",
        _ if !drafts.is_empty() || editor.indicator.read().is_some() => "Editing…",
        _ if !backlog.questions.is_empty() => "Waiting for your answer",
        _ if !backlog.refusals.is_empty() => "An edit was refused",
        _ => "Saved",
    }
}

fn scenery(editor: Editor) -> AnyView {
    let Editor { stage, scene, .. } = editor;
    let advice = "Drag a shape from the palette to plan a new item, or place items of the repository from the Repository tab.";
    let is_empty = Memo::new(move |_| scene.read().layout.elements.is_empty());
    let frozen = Memo::new(move |_| scene.read().frozen.clone());
    view! {
        <div class="scenery">
            <div
                class=move || format!("stage {}", pointer::cursor(editor))
                node_ref=stage.node
                role="application"
                aria-label="Board"
                aria-describedby="board-keys"
                tabindex="0"
                on:wheel=move |event| stage.wheel(&event)
                on:pointerdown=move |event| pointer::press(editor, &event)
                on:pointermove=move |event| pointer::drag_or_hover(editor, &event)
                on:pointerup=move |event| pointer::lift(editor, &event)
                on:pointercancel=move |event| pointer::cancel(editor, &event)
                on:dblclick=move |_| editor.edit_text()
                on:contextmenu=|event| event.prevent_default()
                on:keydown=move |event| keys::down(editor, &event)
                on:keyup=move |event| keys::up(editor, &event)
                on:blur=move |_| keys::release_held_keys(editor)
            >
                {overlay::layers(editor)}
            </div>
            <p id="board-keys" class="unseen">
                "N and P step through the elements. The question mark lists all keys."
            </p>
            <p class="unseen" aria-live="polite">
                {move || editor.selection_in_words()}
            </p>
            {move || {
                is_empty
                    .get()
                    .then(|| {
                        view! { <Empty icon=icons::LuPresentation title="This board is empty" advice /> }
                    })
            }}
            <div class="notices">
                {move || {
                    frozen
                        .get()
                        .map(|reason| {
                            view! {
                                <Callout tone=Tone::Accent>{reason} " You can still tidy the board."</Callout>
                            }
                        })
                }} {alerts(editor.live.get_value())}
            </div>
            {toolbar(editor)}
        </div>
    }
    .into_any()
}

fn toolbar(editor: Editor) -> AnyView {
    let mode = |icon, label, which: Tool| {
        tool(icon, label, Some(Signal::derive(move || editor.tool.get() == which)), move || {
            editor.tool.set(which)
        })
    };
    let kinds = Memo::new(move |_| editor.scene.read().book.relationships.clone());
    let kind = move |kind: wardroom_domain::shapes::Relationship| view! { <option value=kind.key>{kind.name}</option> };
    view! {
        <div class="tools hydrated">
            <div class="group">
                {mode(icons::LuMousePointer2, "Select", Tool::Select)} {mode(icons::LuHand, "Pan", Tool::Pan)}
                {mode(icons::LuSpline, "Draw dependencies", Tool::Connect)}
                <select
                    aria-label="Type of new dependencies"
                    on:change=move |event| editor.relationship.set(event_target_value(&event))
                >
                    {move || kinds.get().into_iter().map(kind).collect_view()}
                </select>
            </div>
            <div class="group">
                {tool(icons::LuUndo2, "Undo", None, move || editor.undo())}
                {tool(icons::LuRedo2, "Redo", None, move || editor.redo())}
                {tool(
                    icons::LuMagnet,
                    "Snap to the grid",
                    Some(editor.snaps.into()),
                    move || editor.snaps.update(|on| *on = !*on),
                )} {tool(icons::LuWorkflow, "Arrange automatically", None, move || editor.arrange())}
                {tool(icons::LuKeyboard, "Keyboard shortcuts", None, keys::show_help)}
            </div>
            {editor.stage.zoom_buttons(move || editor.fit())}
        </div>
    }
    .into_any()
}

/// A form that is under way is left to finish. If it succeeds, the change was its own.
fn refresh_explorer(editor: Editor, tab_state: TabState) {
    let Some(live) = editor.live.try_get_value() else { return };
    if !in_document(".board-panel [aria-busy]").is_empty() {
        return set_timeout(
            move || refresh_explorer(editor, tab_state),
            std::time::Duration::from_millis(300),
        );
    }
    tab_state.announce_change();
    if !in_document(".board-panel dialog[open]").is_empty() {
        live.tell("Someone has just edited these changes. The Explorer has them now.".to_owned());
    }
}

fn panel(editor: Editor, url: &PageUrl, description: String) -> AnyView {
    let tab = move |(which, label): (Tab, &'static str)| {
        let count =
            move || Some(editor.scene.read().changes).filter(|&count| which == Tab::Explorer && count > 0);
        view! {
            <button
                type="button"
                aria-pressed=move || (editor.tab.get() == which).to_string()
                on:click=move |_| editor.tab.set(which)
            >
                {label}
                {move || {
                    count()
                        .map(|count| {
                            view! {
                                " "
                                <Badge text=count.to_string() tone=Tone::Accent />
                            }
                        })
                }}
            </button>
        }
    };
    let tabs = [
        (Tab::Data, "Data"),
        (Tab::Repository, "Repository"),
        (Tab::Indicators, "Indicators"),
        (Tab::Explorer, "Explorer"),
    ];
    let (open, tab_state) = (Memo::new(move |_| editor.tab.get()), TabState::current());
    Effect::watch(
        move || editor.scene.read().revision,
        move |now, before, _| {
            if Some(now) != before && open.get_untracked() == Tab::Explorer {
                refresh_explorer(editor, tab_state.clone());
            }
        },
        false,
    );
    let content = move || match open.get() {
        Tab::Data => view! {
            {data_panel::panel(editor, description.clone())}
            {legend(editor.scene, editor.lens.into())}
            {outline::outline(editor)}
        }
        .into_any(),
        Tab::Repository => finder::finder(editor),
        Tab::Indicators => view! {
            {indicator_panel::panel(editor)}
            {legend(editor.scene, editor.lens.into())}
        }
        .into_any(),
        Tab::Explorer => untrack(explorer_panel),
        Tab::Versions => untrack(versions::panel),
    };
    let changes = paths::section(&url.slug, &format!("changes/{}", url.id));
    view! {
        <aside class="board-panel" class:wide=move || open.get() == Tab::Explorer aria-label="Panels">
            <div class="tabs hydrated">{tabs.map(tab)}</div>
            <div class="stack">
                <div class="unhydrated">
                    <Callout>
                        "Drawing starts as soon as the editor has loaded, and needs JavaScript. "
                        <a href=changes>"The board’s changes"</a> " open without it."
                    </Callout>
                </div>
                {content}
            </div>
        </aside>
    }
    .into_any()
}
