//! Roles and privileges.

pub mod editor;
pub mod list;
pub mod matrix;
pub mod privileges;

use wardroom_domain::{privileges::PrivilegeInfo, roles::RoleChoice};

use crate::prelude::*;

fn section_header(url: &PageUrl, actions: AnyView) -> AnyView {
    let tabs =
        section_tabs(url, &[("Roles", "roles"), ("Matrix", "matrix"), ("Custom privileges", "privileges")]);
    let about = "A role is a set of privileges. Redefine any of them, or add your own.";
    view! {
        <PageHeader title="Roles" about>
            {actions}
        </PageHeader>
        {tabs}
    }
    .into_any()
}

/// Words first, with the key small beside them.
pub fn privilege_label(info: PrivilegeInfo) -> AnyView {
    let key = (info.key != info.label).then(|| {
        view! {
            " "
            <code>{info.key}</code>
        }
    });
    view! {
        <span>
            <span class="name">{info.label}</span>
            {key}
        </span>
        <span class="detail">{info.description}</span>
    }
    .into_any()
}

/// Also sends, as `shown[]`, the roles that were ticked at first.
#[component]
pub fn RoleChecks(name: &'static str, legend: &'static str, roles: Vec<RoleChoice>) -> impl IntoView {
    let shown = roles.iter().filter(|role| role.chosen).map(|role| role.key.clone()).collect();
    let check = |role: RoleChoice| {
        view! {
            <Check name value=role.key checked=role.chosen disabled=!role.available>
                <span class="name">{role.name}</span>
                <span class="detail">{role.description}</span>
            </Check>
        }
    };
    view! {
        <Baseline name="shown[]" values=shown />
        <fieldset class="checks">
            <legend class="unseen">{legend}</legend>
            {roles.into_iter().map(check).collect_view()}
        </fieldset>
    }
    .into_any()
}
