//! Roles and privileges.

pub mod editor;
pub mod list;
pub mod matrix;
pub mod privileges;

use wardroom_domain::{
    privileges::PrivilegeInfo,
    roles::{RoleChoice, defaults::is_single_privilege},
};

use crate::prelude::*;

const SINGLE: &str = "Roles for a single privilege";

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
    let (single, main): (Vec<_>, Vec<_>) = roles.into_iter().partition(|role| is_single_privilege(&role.key));
    let open = single.iter().any(|role| is_ticked(name, &role.key, role.chosen));
    let single = (!single.is_empty()).then(|| {
        view! {
            <details class="more" open=open>
                <summary>{SINGLE}</summary>
                <fieldset class="checks">
                    <legend class="unseen">{SINGLE}</legend>
                    {single.into_iter().map(check).collect_view()}
                </fieldset>
            </details>
        }
    });
    view! {
        <Baseline name="shown[]" values=shown />
        <fieldset class="checks">
            <legend class="unseen">{legend}</legend>
            {main.into_iter().map(check).collect_view()}
        </fieldset>
        {single}
    }
    .into_any()
}

/// `options` are keys of roles, with their names.
#[component]
pub fn RoleSelect(
    #[prop(default = "role")] name: &'static str,
    #[prop(default = "Role")] label: &'static str,
    options: Vec<(String, String)>,
    #[prop(optional, into)] value: String,
    #[prop(optional, into)] hint: String,
) -> impl IntoView {
    let (single, options): (Vec<_>, Vec<_>) =
        options.into_iter().partition(|(key, _)| is_single_privilege(key));
    view! { <Select name label options value hint rare=(SINGLE, single) /> }
}
