//! What the pages of ServiceNow, tokens, SCIM and single sign-on share.

use crate::prelude::*;

pub fn section_header(url: &PageUrl, actions: AnyView) -> AnyView {
    let tabs = section_tabs(
        url,
        &[("ServiceNow", "connections"), ("Tokens", "tokens"), ("SCIM", "scim"), ("Single sign-on", "sso")],
    );
    view! {
        <PageHeader title="Connections" about="The other systems that this organization works with.">
            {actions}
        </PageHeader>
        {tabs}
    }
    .into_any()
}

/// Names with values, some of which are to be copied elsewhere.
pub fn facts(facts: Vec<(&'static str, String)>) -> AnyView {
    let fact = |(name, value): (&'static str, String)| {
        let value = if value.starts_with("http") {
            view! { <code class="secret">{value}</code> }.into_any()
        } else {
            value.into_any()
        };
        view! {
            <dt>{name}</dt>
            <dd>{value}</dd>
        }
    };
    view! { <dl class="facts">{facts.into_iter().map(fact).collect_view()}</dl> }.into_any()
}
