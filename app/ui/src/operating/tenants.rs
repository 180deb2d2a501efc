//! The list of organizations.

use wardroom_domain::{
    operating::{Standing, TenantRow},
    paging::Page,
    plans::PaymentState,
};

use super::cell;
#[cfg(feature = "ssr")]
use super::operator;
use crate::prelude::*;

#[server(endpoint = "operator/tenants", input = Json)]
async fn list_tenants(listing: Listing) -> Result<Page<TenantRow>, Failure> {
    Ok(service::operating::tenants(&operator().await?, &listing).await?)
}

#[server(endpoint = "operator/suspend")]
async fn suspend_tenant(organization: String, #[server(default)] reason: String) -> Result<Done, Failure> {
    let has_changed = service::operating::suspend(&operator().await?, &organization, &reason).await?;
    Ok(Done::saying(format!("{organization} is suspended{}.", if has_changed { "" } else { " already" })))
}

#[server(endpoint = "operator/resume")]
async fn resume_tenant(organization: String) -> Result<Done, Failure> {
    let has_changed = service::operating::resume(&operator().await?, &organization).await?;
    Ok(Done::saying(format!("{organization} is open {}.", if has_changed { "again" } else { "already" })))
}

#[server(endpoint = "operator/restore")]
async fn restore_tenant(organization: String) -> Result<Done, Failure> {
    let restored = service::operating::restore(&operator().await?, &organization).await?;
    Ok(Done::saying(format!("{} is open again, as {}.", restored.name, restored.slug)))
}

pub fn tenants_page() -> AnyView {
    page(|url| list_tenants(url.listing()), tenants)
}

fn tenants(_: &PageUrl, tenants: Page<TenantRow>) -> AnyView {
    let states = [
        ("", "Any state"),
        ("active", "Active"),
        ("suspended", "Suspended"),
        ("deleted", "Deleted"),
        ("overdue", "Payment overdue"),
        ("lapsed", "Payment lapsed"),
    ];
    let filters = vec![("state", "Filter by state", options(&states))];
    let headings = &["Organization", "Plan", "Storage", "Last active", "Payment", ""];
    let none = || {
        view! {
            <Empty
                icon=icons::LuBuilding2
                title="No organizations"
                advice="They show here as people sign up."
            />
        }
        .into_any()
    };
    let table = paged_table(headings, tenants, "organization", row).or_else(no_match).unwrap_or_else(none);
    let content = view! {
        <Search label="Search organizations" filters />
        <div class="card">{table}</div>
    };
    super::frame(content.into_any())
}

fn row(row: TenantRow) -> AnyView {
    let action = action(&row);
    let TenantRow { organization, standing, plan, seats, seat_limit, storage, last_active, .. } = row;
    let (badge, detail) = match standing {
        Standing::Active => (None, organization.slug),
        Standing::Suspended { since, reason } => {
            (Some("Suspended"), format!("{} · since {}. {reason}", organization.slug, clock::day(since)))
        }
        Standing::Deleted { erased } => {
            (Some("Deleted"), format!("{} · to be erased on {}", organization.slug, clock::day(erased)))
        }
    };
    let badge = badge.map(|text| view! { <Badge text tone=Tone::Warning /> }.into_any());
    let seats = match seat_limit {
        Some(limit) => format!("{} of {}", text::number(seats), text::count(limit, "seat")),
        None => text::count(seats, "seat"),
    };
    let mail = match row.failing_mails {
        0 => String::new(),
        failing => format!("{} failing", text::count(failing, "mail")),
    };
    let tone = match row.payment {
        PaymentState::Paid => Tone::Good,
        PaymentState::Troubled(_) => Tone::Warning,
        _ => Tone::Plain,
    };
    view! {
        <tr>
            <td>
                <span class="lines">
                    <span class="name">{organization.name} " " {badge}</span>
                    <span class="detail">{detail}</span>
                </span>
            </td>
            {cell(None, plan, seats)}
            {cell(Some("Storage"), storage.in_words(), String::new())}
            {cell(Some("Last active"), last_active.map_or_else(|| "Never".to_owned(), clock::day), mail)}
            <td>
                <span class="lines">
                    <span>
                        <Badge text=row.payment.label() tone />
                    </span>
                    <span class="detail">{row.payment_fault.unwrap_or_default()}</span>
                </span>
            </td>
            <td>{action}</td>
        </tr>
    }
    .into_any()
}

fn action(row: &TenantRow) -> AnyView {
    let (key, slug) = (row.key.clone(), row.organization.slug.clone());
    let (label, action) = match row.standing {
        Standing::Active => return suspension(key, &row.organization.name),
        Standing::Suspended { .. } => ("Resume", ResumeTenant::PATH),
        Standing::Deleted { .. } => ("Restore", RestoreTenant::PATH),
    };
    let id = format!("open-{}", key.replace('~', "_"));
    view! {
        <Form id action inline=true>
            <Hidden name="organization" value=key />
            <Submit label tone=Tone::Plain label_for=slug />
        </Form>
    }
    .into_any()
}

fn suspension(slug: String, name: &str) -> AnyView {
    let (id, title, label_for) =
        (format!("suspend-{slug}"), format!("Suspend {name} ({slug})?"), slug.clone());
    view! {
        <DialogButton opens=id.clone() label="Suspend" label_for />
        <Dialog id title action=SuspendTenant::PATH>
            <Hidden name="organization" value=slug />
            <p>
                "It closes at once to its members, tokens and directory. Nothing in it is lost, and any subscription goes on."
            </p>
            <Field name="reason" label="Reason" hint="Optional. Its members read this." optional=true />
            <DialogActions label="Suspend" tone=Tone::Danger />
        </Dialog>
    }
    .into_any()
}
