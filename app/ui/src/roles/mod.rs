//! The role list and the role editor.

mod editor;
mod list;

pub use editor::editor_page;
pub use list::list_page;
use wardroom_domain::{privileges::PrivilegeInfo, roles::RoleChoice};

use crate::prelude::*;

/// Words first, with the key small beside them.
pub fn privilege_label(info: PrivilegeInfo) -> AnyView {
    let key = (info.key != info.label).then(|| view! { " " <code>{info.key}</code> });
    view! { <span><span class="name">{info.label}</span> {key}</span> <span class="detail">{info.description}</span> }.into_any()
}

pub fn role_checks(name: &'static str, legend: &'static str, roles: Vec<RoleChoice>) -> AnyView {
    let check = |role: RoleChoice| {
        view! {
            <Check name value=role.key checked=role.chosen disabled=!role.available>
                <span class="name">{role.name}</span>
                <span class="detail">{role.description}</span>
            </Check>
        }
    };
    view! { <fieldset class="checks"><legend class="unseen">{legend}</legend> {roles.into_iter().map(check).collect_view()}</fieldset> }
        .into_any()
}
