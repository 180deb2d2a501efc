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
    header::{alerts, header, tool},
    legend::legend,
    live::Live,
};
use crate::{change_sets::explorer_panel, page::TabState, prelude::*};

pub fn editor(url: &PageUrl, page: BoardPage) -> AnyView {
    let live = Live::open(url, page.scene.clone());
    let editor = Editor::new(live.clone());
    Effect::new(move || {
        untrack(|| editor.fit());
        let listener = window_event_listener(ev::beforeunload, move |event| {
            // Leaving a field saves it.
            editor.stage.focus();
            if editor.is_saving() {
                event.prevent_default();
            }
        });
        on_cleanup(move || listener.remove());
    });
    let save_status =
        move || match (editor.is_saving(), live.trouble.read().is_some(), live.refusals.read().is_empty()) {
            (true, true, _) => "Not saved yet",
            (true, ..) => "Saving…",
            _ if editor.is_typing.get() => "Editing…",
            (.., false) => "An edit was refused",
            _ => "Saved",
        };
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
            {save_status}
        </span>
        <div class="switch hydrated">{state("Today", true)} {state("Future", false)}</div>
        <a class="button" href=PageUrl::link(&url.path, [("mode", "present")])>
            <Icon icon=icons::LuPlay />
            "Present"
        </a>
    };
    view! {
        <div class="board" on:keydown=move |event| keys::history(editor, &event)>
            {header(url, &page, editor.lens.into(), controls.into_any())}
            <div class="board-body">
                {palette::palette(editor)} {scenery(editor)} {panel(editor, url, page.description.clone())}
            </div>
            {keys::help()}
        </div>
    }
    .into_any()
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
            let is_asking = document().query_selector("dialog[open]").is_ok_and(|dialog| dialog.is_some());
            if Some(now) != before && open.get_untracked() == Tab::Explorer && !is_asking {
                tab_state.announce_change();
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
