//! Dialogs and menus, on the browser's own `<dialog>` and popover, so they open without JavaScript.

use leptos::{context::Provider, prelude::*, wasm_bindgen::JsCast};
use leptos_router::{NavigateOptions, hooks};
use web_sys::{HtmlDialogElement, HtmlFormElement};

use super::{Form, Icon, Submit, Tone};
use crate::page::{PageUrl, TabState};

/// The dialog around a form: its element's id, and whether it is `linked`.
#[derive(Clone, Default)]
struct Around(String, bool);

fn element_id(form: &str) -> String {
    format!("{form}-dialog")
}

/// Finds a dialog to open or close by script, as browsers without the `command` attribute need.
fn find(id: &str) -> Option<HtmlDialogElement> {
    document().get_element_by_id(id)?.dyn_into().ok()
}

/// A dialog around the form `id`. It stands open if the server sent that form back.
#[component]
pub fn Dialog(
    #[prop(into)] id: String,
    #[prop(into)] title: String,
    action: &'static str,
    #[prop(optional)] has_file: bool,
    #[prop(optional)] edit: bool,
    #[prop(optional)] repeatable: bool,
    /// A link to `#ID-dialog` opens it, which takes neither JavaScript nor a recent browser.
    #[prop(optional)]
    linked: bool,
    #[prop(optional)] wide: bool,
    children: Children,
) -> impl IntoView {
    let open = TabState::current().returned(&id).is_some();
    let (dialog, heading) = (element_id(&id), format!("{id}-title"));
    let context = Around(dialog.clone(), linked);
    if linked && cfg!(feature = "hydrate") {
        open_when_linked_to(dialog.clone());
    }
    view! {
        <dialog
            id=dialog
            class=if wide { "dialog wide" } else { "dialog" }
            open=open
            aria-labelledby=heading.clone()
        >
            <h2 id=heading.clone()>{title}</h2>
            <Provider value=context>
                <Form id action has_file edit repeatable>
                    {children()}
                </Form>
            </Provider>
        </dialog>
    }
    .into_any()
}

/// The fragment is then dropped, or the dialog would open again each time that the page is built.
fn open_when_linked_to(dialog: String) {
    let (hash, navigate, here) =
        (hooks::use_location().hash, hooks::use_navigate(), PageUrl::current().with(&[]));
    Effect::new(move || {
        if hash.try_get().is_some_and(|hash| hash.trim_start_matches('#') == dialog) {
            let (dialog, navigate, here) = (dialog.clone(), navigate.clone(), here.clone());
            request_animation_frame(move || {
                show(&dialog);
                navigate(&here, NavigateOptions { replace: true, scroll: false, ..Default::default() });
            });
        }
    });
}

fn show(id: &str) {
    if let Some(dialog) = find(id).filter(|dialog| !dialog.open()) {
        let _ = dialog.show_modal();
    }
}

/// A last question inside a form. Its children are that form's buttons.
#[component]
pub fn Confirmation(
    id: &'static str,
    title: &'static str,
    text: String,
    children: Children,
) -> impl IntoView {
    let (dialog, heading) = (element_id(id), format!("{id}-title"));
    // Close on any button, so that the dialog does not hide a refusal shown in the form.
    let close = move |_| drop(find(&element_id(id)).inspect(HtmlDialogElement::close));
    view! {
        <dialog id=dialog.clone() class="dialog" aria-labelledby=heading.clone()>
            <h2 id=heading.clone()>{title}</h2>
            <div class="form">
                <p>{text}</p>
                <div class="actions end" on:click=close>
                    {close_button(dialog.clone(), "Cancel")}
                    {children()}
                </div>
            </div>
        </dialog>
    }
    .into_any()
}

/// Cancel, and the button that submits.
#[component]
pub fn DialogActions(
    #[prop(into)] label: String,
    #[prop(default = Tone::Accent)] tone: Tone,
) -> impl IntoView {
    let Around(dialog, linked) = use_context().unwrap_or_default();
    let cancel = close_button(dialog, "Cancel");
    let cancel = if linked {
        or_link(cancel, PageUrl::current().with(&[]), Tone::Plain, "Cancel".into_any())
    } else {
        cancel
    };
    view! { <div class="actions end">{cancel} <Submit label tone /></div> }.into_any()
}

/// Until the wasm runs, a link stands in for the button.
fn or_link(button: AnyView, href: String, tone: Tone, face: AnyView) -> AnyView {
    view! {
        <span class="hydrated contents">{button}</span>
        <a class=tone.class("button unhydrated") role="button" href=href>
            {face}
        </a>
    }
    .into_any()
}

fn close_button(dialog: String, label: &'static str) -> AnyView {
    let target = dialog.clone();
    // The button gives up what was typed in the dialog; Escape keeps it.
    let close = move |_| {
        let Some(dialog) = find(&dialog) else { return };
        if let Ok(Some(form)) = dialog.query_selector("form") {
            form.unchecked_into::<HtmlFormElement>().reset();
        }
        dialog.close();
    };
    view! {
        <button type="button" class="button" command="close" commandfor=target on:click=close>
            {label}
        </button>
    }
    .into_any()
}

/// A dialog that is open from the moment it appears. `close` is the label of its close button.
#[component]
pub fn Overlay(
    #[prop(into)] id: String,
    title: &'static str,
    close: &'static str,
    #[prop(optional)] action: Option<AnyView>,
    /// Only the button closes it, since what it shows is not shown again.
    #[prop(optional)]
    once: bool,
    children: Children,
) -> impl IntoView {
    let (dialog, heading) = (id.clone(), format!("{id}-title"));
    let button = close_button(id.clone(), close);
    Effect::new(move || {
        if let Some(dialog) = find(&dialog) {
            dialog.close();
            let _ = dialog.show_modal();
        }
    });
    // For browsers without `closedby`.
    let hold_escape = move |event: leptos::ev::KeyboardEvent| {
        if once && event.key() == "Escape" {
            event.prevent_default();
        }
    };
    view! {
        <dialog
            id=id
            class="dialog wide"
            open
            closedby=once.then_some("none")
            aria-labelledby=heading.clone()
            on:keydown=hold_escape
        >
            <h2 id=heading.clone() tabindex="-1" autofocus>
                {title}
            </h2>
            <div class="stack">{children()} <div class="actions end">{button} {action}</div></div>
        </dialog>
    }
    .into_any()
}

#[component]
pub fn DialogButton(
    #[prop(into)] opens: String,
    #[prop(into)] label: String,
    #[prop(optional)] tone: Tone,
    #[prop(optional)] icon: Option<icondata_core::Icon>,
    #[prop(optional, into)] label_for: Option<String>,
    /// Another button on the page opens the same dialog, and has the id.
    #[prop(optional)]
    second: bool,
    /// The dialog is `linked`.
    #[prop(optional)]
    linked: bool,
) -> impl IntoView {
    let dialog = element_id(&opens);
    let (target, spoken) = (dialog.clone(), label_for.map(|row| format!("{label} {row}")));
    let href = format!("#{dialog}");
    let open = move |event: leptos::ev::MouseEvent| {
        event.prevent_default();
        show(&dialog);
    };
    let face = || {
        view! {
            {icon.map(|icon| view! { <Icon icon /> })}
            <span>{label.clone()}</span>
        }
        .into_any()
    };
    let button = view! {
        <button
            type="button"
            id=(!second).then(|| format!("{opens}-opener"))
            class=tone.class("button")
            aria-label=spoken
            command="show-modal"
            commandfor=target
            on:click=open
        >
            {face()}
        </button>
    }
    .into_any();
    if linked { or_link(button, href, tone, face()) } else { button }
}

/// A button showing `face`, which opens its children as a menu.
#[component]
pub fn Menu(id: &'static str, face: AnyView, children: Children) -> impl IntoView {
    view! {
        <button type="button" class="menu-button" popovertarget=id>
            {face}
            <Icon icon=icondata_lu::LuChevronsUpDown />
        </button>
        <div id=id class="menu" popover="auto">
            {children()}
        </div>
    }
    .into_any()
}
