//! Asking for access, and deciding on such a request.

use wardroom_domain::{
    RequestId,
    members::Person,
    roles::RoleRef,
    sharing::{Level, NodeRef},
    tasks::{MissingShare, Wanted},
};

use crate::prelude::*;

#[server(endpoint = "requests/ask")]
async fn ask_for_access(
    slug: String,
    node: Option<String>,
    wanted: String,
    #[server(default)] message: String,
) -> Result<Done, Failure> {
    let actor = actor(&slug).await?;
    service::tasks::requests::ask(&actor, node.map(|node| node.parse()).transpose()?, &wanted, &message)
        .await?;
    Ok(Done::saying(
        "Your request is noted. Those who can grant it are told, and you get mail with their answer.",
    )
    .then(paths::home(&slug)))
}

#[server(endpoint = "requests/settle")]
async fn settle_request(
    slug: String,
    request: String,
    grant: bool,
    #[server(default)] role: String,
    #[server(default)] ends: String,
) -> Result<Done, Failure> {
    let actor = actor(&slug).await?;
    Ok(Done::saying(
        service::tasks::requests::settle_until(&actor, request.parse()?, grant, &role, &ends).await? + ".",
    ))
}

/// What to ask for.
pub enum RequestTarget {
    Privilege(String),
    /// A node that may or may not exist, at a level of the asker's choice.
    Node(String),
    Editing(String),
}

/// A button and its dialog.
pub fn request_button(asking: RequestTarget, tone: Tone) -> AnyView {
    let label =
        if matches!(asking, RequestTarget::Editing(_)) { "Request edit access" } else { "Request access" };
    let fields = move || match asking {
        RequestTarget::Privilege(key) => view! { <Hidden name="wanted" value=key /> }.into_any(),
        RequestTarget::Editing(node) => view! {
            <Hidden name="node" value=node />
            <Hidden name="wanted" value="editor" />
        }
        .into_any(),
        RequestTarget::Node(node) => view! {
            <Hidden name="node" value=node />
            <Select
                name="wanted"
                label="You want to"
                options=options(&[("viewer", "View it"), ("editor", "Edit it")])
            />
        }
        .into_any(),
    };
    view! {
        <DialogButton opens="request" label tone />
        <Dialog id="request" title=label action=AskForAccess::PATH repeatable=true>
            {fields()}
            <TextArea
                name="message"
                label="What you need it for"
                hint="Optional. Those who can grant it read this."
                optional=true
            />
            <DialogActions label="Send the request" />
        </Dialog>
    }
    .into_any()
}

pub(super) fn row(url: &PageUrl, id: RequestId, member: Person, message: String, wanted: Wanted) -> AnyView {
    let spoken = format!("the request of {}", member.name);
    let form = |label: &'static str, grant: bool| {
        let spoken = spoken.clone();
        view! {
            <Form id=format!("{label}-{id}") action=SettleRequest::PATH inline=true>
                <Hidden name="request" value=id.to_string() />
                <Hidden name="grant" value=grant.to_string() />
                <Submit label tone=if grant { Tone::Accent } else { Tone::Plain } label_for=spoken />
            </Form>
        }
        .into_any()
    };
    let dialog = |label: &'static str, tone: Tone, roles: Vec<RoleRef>, about: String| {
        let dialog = format!("grant-{id}");
        let options: Vec<_> = roles.into_iter().map(|role| (role.key, role.name)).collect();
        let submit = if options.is_empty() { "Grant it" } else { "Give the role" };
        view! {
            <DialogButton opens=dialog.clone() label tone label_for=spoken.clone() />
            <Dialog id=dialog title=format!("Grant {spoken}") action=SettleRequest::PATH>
                <Hidden name="request" value=id.to_string() />
                <Hidden name="grant" value="true" />
                {(!about.is_empty()).then(|| view! { <p>{about}</p> })}
                {(!options.is_empty())
                    .then(|| {
                        view! {
                            <Select
                                name="role"
                                label="Role"
                                options
                                hint="These give it. The first gives the least besides."
                            />
                        }
                    })}
                <Field
                    name="ends"
                    label="Last day"
                    kind="date"
                    hint="In UTC. After it, they have what they had before. Leave it empty for no end."
                    optional=true
                />
                <DialogActions label=submit />
            </Dialog>
        }
        .into_any()
    };
    let asks_for = |level: Level, node: Option<NodeRef>| match node {
        Some(node) => view! {
            {format!("Asks to be {} on the {} ", level.label(), node.kind)}
            <a href=paths::node(&url.slug, node.kind, node.id)>{node.name}</a>
        }
        .into_any(),
        None => format!("Asks to be {} in a place that you cannot see", level.label()).into_any(),
    };
    let no_role = || Some("No role that you can give would do.".to_owned());
    let (asks, caution, grant) = match wanted {
        Wanted::Level { level, node, cap } => {
            let buttons = (dialog("For a time", Tone::Plain, Vec::new(), String::new()), form("Grant", true));
            let cap = cap
                .map(|cap| format!("{cap}. The request stays open until an admin gives them one that does."));
            (asks_for(level, Some(node)), cap, buttons.into_any())
        }
        Wanted::Role { level, node, roles, .. } if roles.is_empty() => {
            (asks_for(level, node), no_role(), ().into_any())
        }
        Wanted::Role { level, node, roles, share } => {
            let least = &roles[0].name;
            let about = match share {
                MissingShare::No => {
                    format!("They have the share, and lack a role. The least that does is {least}.")
                }
                MissingShare::GivenToo => format!(
                    "They lack the share and a role, and get both. The least role that does is {least}."
                ),
                MissingShare::LeftToOthers => format!(
                    "They lack a role, and the least that does is {least}. Someone else has to give the share."
                ),
            };
            (asks_for(level, node), Some(about.clone()), dialog("Grant", Tone::Accent, roles, about))
        }
        Wanted::Invitation { email, terms } => {
            (format!("Asks to invite {email}").into_any(), Some(terms), form("Invite", true))
        }
        Wanted::Privilege { label, roles } if roles.is_empty() => {
            (format!("Asks for {label}").into_any(), no_role(), ().into_any())
        }
        Wanted::Privilege { label, roles } => (
            format!("Asks for {label}").into_any(),
            None,
            dialog("Grant", Tone::Accent, roles, String::new()),
        ),
    };
    view! {
        <tr>
            <td>
                <Who name=member.name detail=member.email />
            </td>
            <td>
                <span class="lines">
                    <span class="name">{asks}</span>
                    <span class="detail">{message}</span>
                    <span class="detail caution">{caution}</span>
                </span>
            </td>
            <td class="row-actions">
                <div class="actions end">{form("Decline", false)} {grant}</div>
            </td>
        </tr>
    }
    .into_any()
}
