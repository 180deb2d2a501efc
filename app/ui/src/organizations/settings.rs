//! The organization's data, which many may read, and its settings.

use wardroom_domain::organizations::{DELETION_DAYS, OrganizationData, SettingsPage};

use crate::{accounts::CurrentPassword, members::WhomToAsk, prelude::*};

#[server(endpoint = "organizations/data", input = Json)]
async fn load_data(slug: String) -> Result<OrganizationData, Failure> {
    Ok(service::organizations::data(&*actor(&slug).await?).await?)
}

#[server(endpoint = "organizations/settings", input = Json)]
async fn load_settings(slug: String) -> Result<SettingsPage, Failure> {
    Ok(service::organizations::settings(&*actor(&slug).await?).await?)
}

#[server(endpoint = "organizations/edit")]
async fn edit_organization(
    slug: String,
    name: String,
    #[server(default)] description: String,
    #[server(default)] contact: String,
) -> Result<Done, Failure> {
    service::organizations::edit_data(&*actor(&slug).await?, &name, &description, &contact).await?;
    Ok(Done::saying("Saved the organization’s data."))
}

#[server(endpoint = "organizations/strict-separation")]
async fn set_strict_separation(slug: String, on: bool) -> Result<Done, Failure> {
    service::organizations::set_strict_separation(&*actor(&slug).await?, on).await?;
    Ok(Done::saying(if on { "Strict separation is on." } else { "Strict separation is off." }))
}

#[server(endpoint = "organizations/require-second-factor")]
async fn require_second_factor(slug: String, on: bool) -> Result<Done, Failure> {
    service::organizations::set_second_factor_required(&*actor(&slug).await?, on).await?;
    Ok(Done::saying(if on {
        "A second factor is now required."
    } else {
        "A second factor is no longer required."
    }))
}

#[server(endpoint = "organizations/limit-invitations")]
async fn limit_invitations(slug: String, on: bool) -> Result<Done, Failure> {
    service::organizations::set_invitations_limited(&*actor(&slug).await?, on).await?;
    Ok(Done::saying(if on {
        "New invitations are limited to their role."
    } else {
        "New invitations are limited only where that is ticked."
    }))
}

#[server(endpoint = "organizations/delete")]
async fn delete_organization(slug: String, confirmation: String, current: String) -> Result<Done, Failure> {
    let context = RequestContext::current()?;
    service::organizations::delete(
        &*context.account().await?,
        &*context.actor(&slug).await?,
        context.client,
        &current,
        &confirmation,
    )
    .await?;
    Ok(Done::saying("The organization has been deleted. You can restore it here for 30 days.")
        .then_reload("/account"))
}

pub fn data_page() -> AnyView {
    page(|url| load_data(url.slug), data)
}

pub fn settings_page() -> AnyView {
    page(|url| load_settings(url.slug), settings)
}

fn data(url: &PageUrl, data: OrganizationData) -> AnyView {
    let on_off = |on| if on { "On" } else { "Off" }.to_owned();
    let facts = [
        ("Name", data.organization.name),
        ("Slug", data.organization.slug),
        ("Description", data.description),
        ("Contact", data.contact),
        ("Created", clock::day(data.created)),
        ("Plan", data.plan),
        ("Strict separation", on_off(data.strict_separation)),
        ("Second factor required", on_off(data.require_second_factor)),
    ];
    let facts = facts
        .into_iter()
        .filter(|(_, value)| !value.is_empty())
        .map(|(name, value)| {
            view! {
                <dt>{name}</dt>
                <dd>{value}</dd>
            }
        })
        .collect_view();
    let edit = data.can_edit.then(|| {
        view! {
            <a class="button" href=paths::section(&url.slug, "settings")>
                <Icon icon=icons::LuPencil />
                "Edit"
            </a>
        }
    });
    view! {
        <PageHeader title="Organization">{edit}</PageHeader>
        <Card title="Details">
            <dl class="facts">{facts}</dl>
        </Card>
        <WhomToAsk admins=data.admins title="Admins" />
    }
    .into_any()
}

fn settings(_: &PageUrl, page: SettingsPage) -> AnyView {
    let SettingsPage { data, members, members_without_second_factor: without, limit_invitations, can_delete } =
        page;
    let OrganizationData {
        organization, description, contact, strict_separation, require_second_factor, ..
    } = data;
    let separation =
        "Nobody who manages all teamspaces can commit or approve, whatever other roles they hold.".to_owned();
    let factor = format!(
        "Members need an authenticator app or a passkey to open the organization. Without one at present: {} of {}.",
        text::number(without),
        text::number(members),
    );
    let limit = "Someone invited to a role that gives less than Editor joins with only that role, unless their inviter says otherwise.".to_owned();
    let rules = [
        switch("separation", "Strict separation", separation, strict_separation, SetStrictSeparation::PATH),
        switch(
            "second-factor",
            "Require a second factor",
            factor,
            require_second_factor,
            RequireSecondFactor::PATH,
        ),
        switch(
            "limit-invitations",
            "Limit invitations to their role",
            limit,
            limit_invitations,
            LimitInvitations::PATH,
        ),
    ];
    let deletion = can_delete.then(|| deletion(organization.name.clone(), &organization.slug, members));
    view! {
        <PageHeader
            title="Settings"
            about="The organization’s data, and rules that hold for everyone in it."
        />
        <Card title="Organization data">
            <Form id="data" action=EditOrganization::PATH edit=true>
                <div class="columns">
                    <Field
                        name="name"
                        label="Name"
                        value=organization.name
                        hint="Links keep working when it changes."
                    />
                    <Field
                        name="contact"
                        label="Contact address"
                        kind="email"
                        value=contact
                        hint="Optional. For members’ questions."
                        optional=true
                    />
                </div>
                <TextArea name="description" label="Description" value=description optional=true />
                <div class="actions">
                    <Submit label="Save" />
                </div>
            </Form>
        </Card>
        <Card title="Rules" flush=true>
            <ul class="rows">{rules}</ul>
        </Card>
        {deletion}
    }
    .into_any()
}

fn switch(id: &'static str, name: &'static str, detail: String, on: bool, action: &'static str) -> AnyView {
    let (state, tone, label) =
        if on { ("On", Tone::Good, "Turn off") } else { ("Off", Tone::Plain, "Turn on") };
    view! {
        <li>
            <span class="lines">
                <span class="name">{name} " " <Badge text=state tone /></span>
                <span class="detail">{detail}</span>
            </span>
            <Form id action inline=true>
                <Hidden name="on" value=(!on).to_string() />
                <Submit label tone=Tone::Plain label_for=name />
            </Form>
        </li>
    }
    .into_any()
}

fn deletion(name: String, slug: &str, members: u64) -> AnyView {
    let warning = format!(
        "{name} closes at once, for {}, and any subscription ends. An admin can restore it for {DELETION_DAYS} days. Then all its teamspaces, boards, roles, statements and history are erased. The members’ accounts stay.",
        text::count(members, "member")
    );
    let label = format!("Type {slug} to confirm");
    view! {
        <Card title="Delete the organization" about="With everything in it.">
            <div class="actions">
                <DialogButton opens="delete" label="Delete organization" icon=icons::LuTrash2 />
            </div>
        </Card>
        <Dialog id="delete" title=format!("Delete {name}?") action=DeleteOrganization::PATH>
            <p>{warning}</p>
            <Field name="confirmation" label />
            <CurrentPassword />
            <DialogActions label="Delete organization" tone=Tone::Danger />
        </Dialog>
    }
    .into_any()
}
