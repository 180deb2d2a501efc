//! Everyday signing in, as a browser does it.

use crate::{
    endpoints::pages::{self, Call},
    fixtures::browser::*,
};

/// The value of the page's first hidden field of this name.
fn hidden(page: &str, name: &str) -> String {
    let after =
        page.split_once(&format!("name=\"{name}\" value=\"")).unwrap_or_else(|| panic!("no {name}")).1;
    after.split('"').next().unwrap().replace("&amp;", "&")
}

#[apply(on_both_databases!)]
async fn no_form_acts_as_someone_who_signed_in_after_it_was_opened(backend: Backend) {
    let site = Served::acme(backend).await;
    let (endpoints, earlier, later) =
        (pages::all(&site).await, site.member("admin.committer").await, site.member("admin").await);
    let opened_as = hidden(&earlier.get("/account").await.body, "_as");
    let before = site.state().await;
    for endpoint in endpoints.iter().filter(|endpoint| endpoint.needs.sign_in()) {
        let with = |fields: &Value, name: &str| {
            let mut fields = fields.clone();
            fields[name] = json!(opened_as);
            fields
        };
        let reply = match &endpoint.call {
            Call::Form(fields) => later.call(endpoint.route, &with(fields, "_as")).await,
            Call::Upload(fields, file) => later.upload(endpoint.route, &with(fields, "_as"), file).await,
            Call::Save(arguments) => later.load(endpoint.route, &with(arguments, "opened_as")).await,
            Call::Page(_) | Call::Load(_) => continue,
        };
        assert!(
            reply.status == 409 && reply.body.contains("signed in as someone else"),
            "{endpoint:?}: {reply:?}"
        );
    }
    assert_eq!(site.state().await, before);
    let own = json!({ "name": "Same Person", "_as": opened_as });
    assert_eq!(earlier.call("/api/accounts/rename", &own).await.status, 200);
}
