//! Asking about another moment than the present.

use wardroom_domain::access::Moment;

use crate::prelude::*;

#[component]
pub fn MomentFields() -> impl IntoView {
    view! {
        <div class="columns">
            <Field name="at" label="On the day" kind="date" hint="Leave it empty for now." optional=true />
            <Field
                name="time"
                label="At the time"
                kind="time"
                hint="Leave it empty for the end of that day."
                optional=true
            />
        </div>
    }
    .into_any()
}

pub fn note(moment: Option<Moment>) -> Option<AnyView> {
    let Moment { at, is_past } = moment?;
    let proviso =
        if is_past { "Names are as they were then." } else { "This holds if nothing is changed until then." };
    Some(view! { <p class="hint">{format!("As of {}. {proviso}", clock::moment(at))}</p> }.into_any())
}

/// The page's listing, with the reader's zone for its dates.
pub fn listing(url: &PageUrl) -> Listing {
    url.listing().with("zone", &clock::zone())
}

/// The link to a download that answers the page's question.
pub fn export_button(url: &PageUrl, file: &str) -> AnyView {
    let options = listing(url).options;
    let asked = options.iter().filter(|(name, _)| name != "page").map(|(name, value)| (&**name, &**value));
    view! {
        <a class="button" href=PageUrl::link(&paths::section(&url.slug, file), asked) download>
            <Icon icon=icons::LuDownload />
            "Export"
        </a>
    }
    .into_any()
}
