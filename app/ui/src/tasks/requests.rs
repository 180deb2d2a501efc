//! Asking for access, and deciding on such a request.

use wardroom_domain::{RequestId, members::Person, tasks::Wanted};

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
    Ok(Done::saying("Your request is noted. If anyone can grant it, it is in their Tasks.")
        .then(paths::home(&slug)))
}

#[server(endpoint = "requests/settle")]
async fn settle_request(
    slug: String,
    request: String,
    grant: bool,
    #[server(default)] role: String,
) -> Result<Done, Failure> {
    Ok(Done::saying(
        service::tasks::requests::settle(&*actor(&slug).await?, request.parse()?, grant, &role).await? + ".",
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
    let (asks, caution, grant) = match wanted {
        Wanted::Level { level, node, cap } => {
            let asks = view! {
                {format!("Asks to be {} on the {} ", level.label(), node.kind)}
                <a href=paths::node(&url.slug, node.kind, node.id)>{node.name}</a>
            };
            (asks.into_any(), cap, form("Grant", true))
        }
        Wanted::Invitation { email, terms } => {
            (format!("Asks to invite {email}").into_any(), Some(terms), form("Invite", true))
        }
        Wanted::Privilege { label, roles } if roles.is_empty() => {
            (format!("Asks for {label}").into_any(), Some("No role gives it yet.".to_owned()), ().into_any())
        }
        Wanted::Privilege { label, roles } => {
            let (dialog, options) =
                (format!("grant-{id}"), roles.into_iter().map(|role| (role.key, role.name)).collect());
            let grant = view! {
                <DialogButton opens=dialog.clone() label="Grant" tone=Tone::Accent label_for=spoken.clone() />
                <Dialog id=dialog title=format!("Give {} a role", member.name) action=SettleRequest::PATH>
                    <Hidden name="request" value=id.to_string() />
                    <Hidden name="grant" value="true" />
                    <Select
                        name="role"
                        label="Role"
                        options
                        hint="These give it. The first gives the least besides."
                    />
                    <DialogActions label="Give the role" />
                </Dialog>
            };
            (format!("Asks for {label}").into_any(), None, grant.into_any())
        }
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
