use wardroom_domain::{NodeId, teamspaces::Guidelines};

use crate::prelude::*;

#[server(endpoint = "teamspaces/guidelines")]
async fn set_guidelines(
    slug: String,
    node: String,
    #[server(default)] text: String,
    #[server(default)] forbidden_words: String,
    #[server(default)] only_admins_share: bool,
    #[server(default)] approval_required: bool,
) -> Result<Done, Failure> {
    let enforcement = wardroom_domain::teamspaces::Enforcement { only_admins_share, approval_required };
    service::teamspaces::set_guidelines(
        &*actor(&slug).await?,
        node.parse()?,
        &text,
        &forbidden_words,
        enforcement,
    )
    .await?;
    Ok(Done::saying("Saved the guidelines."))
}

/// The guidelines' card, or `None` if there are no guidelines and the viewer cannot write any.
pub fn card(teamspace: NodeId, guidelines: Guidelines, can_set: bool) -> Option<AnyView> {
    if guidelines.is_empty() && !can_set {
        return None;
    }
    let about = if guidelines.is_empty() {
        "Say how the team works here, and choose what Wardroom enforces."
    } else {
        ""
    };
    let editor = can_set.then(|| editor(teamspace, guidelines.clone()));
    let Guidelines { text, forbidden_words, enforcement } = guidelines;
    let enforced = [
        enforcement.only_admins_share.then(|| "Only admins may share".to_owned()),
        enforcement.approval_required.then(|| "Approval is required before commit".to_owned()),
        (!forbidden_words.is_empty()).then(|| format!("Forbidden words: {}", forbidden_words.join(", "))),
    ];
    let enforced = enforced
        .into_iter()
        .flatten()
        .map(|rule| {
            view! {
                <p class="detail">
                    <Icon icon=icons::LuLock />
                    {rule}
                </p>
            }
        })
        .collect_view();
    let text = (!text.is_empty()).then(|| view! { <p class="prose">{text}</p> });
    Some(
        view! {
            <Card title="Guidelines of the teamspace" about>
                {text}
                {enforced}
                {editor}
            </Card>
        }
        .into_any(),
    )
}

fn editor(teamspace: NodeId, Guidelines { text, forbidden_words, enforcement }: Guidelines) -> AnyView {
    let hint = "With commas between. They are refused in new names and content; what is there stays.";
    view! {
        <div class="actions">
            <DialogButton opens="guidelines" label="Edit the guidelines" />
        </div>
        <Dialog id="guidelines" title="Guidelines" action=SetGuidelines::PATH edit=true>
            <Hidden name="node" value=teamspace.to_string() />
            <TextArea name="text" label="What members should know" value=text optional=true />
            <TextArea
                name="forbidden_words"
                label="Forbidden words"
                value=forbidden_words.join(", ")
                hint
                optional=true
            />
            <div>
                <Check name="only_admins_share" value="true" checked=enforcement.only_admins_share>
                    <span class="name">"Only admins may share"</span>
                    <span class="detail">"Editors can no longer share or move boards."</span>
                </Check>
                <Check name="approval_required" value="true" checked=enforcement.approval_required>
                    <span class="name">"Approval is required before commit"</span>
                    <span class="detail">"Nobody commits by hand, and only admins move things out."</span>
                </Check>
            </div>
            <DialogActions label="Save" />
        </Dialog>
    }
    .into_any()
}
