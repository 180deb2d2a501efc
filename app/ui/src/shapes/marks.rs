//! A shape's look as a small icon.

use wardroom_domain::shapes::{Look, Symbol};

use crate::prelude::*;

pub fn icon(symbol: Symbol) -> icondata_core::Icon {
    match symbol {
        Symbol::Window => icons::LuAppWindow,
        Symbol::Target => icons::LuTarget,
        Symbol::Gear => icons::LuCog,
        Symbol::Server => icons::LuServer,
        Symbol::Database => icons::LuDatabase,
        Symbol::Cloud => icons::LuCloud,
        Symbol::Network => icons::LuNetwork,
        Symbol::People => icons::LuUsers,
        Symbol::Document => icons::LuFileText,
        Symbol::Shield => icons::LuShield,
        Symbol::Box => icons::LuBox,
        Symbol::Warning => icons::LuTriangleAlert,
        Symbol::Star => icons::LuStar,
        Symbol::Flag => icons::LuFlag,
        Symbol::Check => icons::LuCheck,
    }
}

pub fn mark(look: Look) -> AnyView {
    let class = format!("node-icon shape-mark {} {}", look.colour.key(), look.outline.key());
    view! {
        <span class=class>
            <Icon icon=icon(look.icon) />
        </span>
    }
    .into_any()
}

/// A name with a look beside it and a line below.
pub fn name_with_look(look: Look, name: String, href: Option<String>, detail: String) -> AnyView {
    let name = match href {
        Some(href) => view! {
            <a class="name" href=href>
                {name}
            </a>
        }
        .into_any(),
        None => view! { <span class="name">{name}</span> }.into_any(),
    };
    view! {
        <span class="who">
            {mark(look)} <span class="lines">{name} <span class="detail">{detail}</span></span>
        </span>
    }
    .into_any()
}
