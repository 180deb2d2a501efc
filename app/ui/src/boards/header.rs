//! The bar above a board, and the small buttons around it.

use wardroom_domain::{boards::BoardPage, sharing::NodeKind};

use crate::{prelude::*, teamspaces::trail};

/// A button that is only an icon. With `pressed` it is a switch.
pub fn tool(
    icon: icondata_core::Icon,
    label: &str,
    pressed: Option<Signal<bool>>,
    act: impl Fn() + Send + Sync + 'static,
) -> AnyView {
    fn build(
        icon: icondata_core::Icon,
        label: String,
        pressed: Option<Signal<bool>>,
        act: Callback<()>,
    ) -> AnyView {
        let pressed = move || pressed.map(|pressed| pressed.get().to_string());
        view! {
            <button
                type="button"
                class="tool"
                aria-label=label.clone()
                title=label
                aria-pressed=pressed
                on:click=move |_| act.run(())
            >
                <Icon icon />
            </button>
        }
        .into_any()
    }
    build(icon, label.to_owned(), pressed, Callback::new(move |()| act()))
}

/// A button with words, outside any form.
pub fn action(label: impl Into<String>, act: impl Fn() + Send + Sync + 'static) -> AnyView {
    fn build(label: String, act: Callback<()>) -> AnyView {
        view! {
            <button type="button" class="button" on:click=move |_| act.run(())>
                {label}
            </button>
        }
        .into_any()
    }
    build(label.into(), Callback::new(move |()| act()))
}

/// `controls` stand between the title and the links that every mode has.
pub fn header(url: &PageUrl, page: &BoardPage, controls: AnyView) -> AnyView {
    let here = paths::node(&url.slug, NodeKind::Board, page.node.id);
    let (details, sharing) = (format!("{here}/details"), format!("{here}/sharing"));
    let (whole, navigate) =
        (PageUrl::tracked(), cfg!(feature = "hydrate").then(leptos_router::hooks::use_navigate));
    // The board stays open behind the dialog, with its view and its undo.
    let share = move |event: leptos::ev::MouseEvent| {
        if let (Some(navigate), false) =
            (&navigate, event.ctrl_key() || event.meta_key() || event.shift_key())
        {
            event.prevent_default();
            navigate(
                &whole.read_untracked().with(&[("share", "1"), ("q", ""), ("page", "")]),
                Default::default(),
            );
        }
    };
    let (title, trail, can_share) =
        (page.node.name.clone(), trail(&url.slug, page.trail.clone()), page.can_share);
    view! {
        <div class="board-header">
            <button type="button" class="tool" popovertarget="sidebar" aria-label="Menu">
                <Icon icon=icons::LuMenu />
            </button>
            <PageHeader title trail>
                {controls}
                <a class="button" href=details>
                    "Details"
                </a>
                {can_share
                    .then(|| {
                        view! {
                            <a class="button accent" href=sharing on:click=share.clone()>
                                <Icon icon=icons::LuShare2 />
                                "Share"
                            </a>
                        }
                    })}
            </PageHeader>
        </div>
    }
    .into_any()
}
