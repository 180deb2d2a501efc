//! The deleted organizations that the person can restore.

use wardroom_domain::organizations::DeletedOrganization;

use crate::prelude::*;

#[server(endpoint = "organizations/restore")]
async fn restore_organization(organization: String) -> Result<Done, Failure> {
    let account = RequestContext::current()?.account().await?;
    let restored = service::organizations::restore(&account, &organization).await?;
    Ok(Done::saying(format!("{} has been restored.", restored.name)).then_reload(paths::home(&restored.slug)))
}

pub fn card(all: Vec<DeletedOrganization>) -> Option<AnyView> {
    let entry = |DeletedOrganization { key, organization, erased }: DeletedOrganization| {
        let (id, name) =
            (format!("restore-{}", str::trim_start_matches(&key, '~')), organization.name.clone());
        view! {
            <li>
                <span class="lines">
                    <span class="name">{organization.name}</span>
                    <span class="detail">
                        {format!("{} · to be erased on {}", organization.slug, clock::moment(erased))}
                    </span>
                </span>
                <Form id action=RestoreOrganization::PATH inline=true>
                    <Hidden name="organization" value=key />
                    <Submit label="Restore" tone=Tone::Plain label_for=name />
                </Form>
            </li>
        }
        .into_any()
    };
    let rows: Vec<AnyView> = all.into_iter().map(entry).collect();
    (!rows.is_empty()).then(|| {
        view! {
            <Card
                title="Deleted organizations"
                about="Restoring one brings back all that it held."
                flush=true
            >
                <ul class="rows">{rows}</ul>
            </Card>
        }
        .into_any()
    })
}
