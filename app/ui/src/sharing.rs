//! The sharing dialog, the same for a teamspace, a folder and a board.

use wardroom_domain::{
    NodeId, ShareId, Timestamp,
    sharing::{Candidate, InvitedShare, Level, NodeKind, ShareOrigin, ShareRow, Sharing},
    teamspaces::{NodePage, NodeRef},
};

use crate::{prelude::*, roles::RoleSelect, teamspaces};

#[server(endpoint = "sharing/screen", input = Json)]
async fn load_sharing(slug: String, node: String, listing: Listing) -> Result<Sharing, Failure> {
    Ok(service::sharing::screen(&*actor(&slug).await?, node.parse()?, &listing).await?)
}

#[server(endpoint = "sharing/candidates", input = Json)]
async fn find_recipients(slug: String, node: String, typed: String) -> Result<Vec<Candidate>, Failure> {
    Ok(service::sharing::candidates(&*actor(&slug).await?, node.parse()?, &typed).await?)
}

#[server(endpoint = "sharing/share")]
async fn share(
    slug: String,
    node: String,
    who: String,
    level: String,
    #[server(default)] ends: String,
    #[server(default)] role: String,
    #[server(default)] leaves: bool,
) -> Result<Done, Failure> {
    let newcomer = service::sharing::Newcomer { role: &role, leaves };
    let shared = service::sharing::share_or_invite(
        &*actor(&slug).await?,
        node.parse()?,
        &who,
        &level,
        &ends,
        newcomer,
    )
    .await?;
    let done = shared.instead.unwrap_or_else(|| format!("Shared with {}", shared.with.name));
    Ok(Done::saying(done + ".").with_details(Vec::from_iter(shared.cap)))
}

#[server(endpoint = "sharing/unshare-invited")]
async fn unshare_invited(slug: String, node: String, invitation: String) -> Result<Done, Failure> {
    let email =
        service::sharing::unshare_invited(&*actor(&slug).await?, node.parse()?, invitation.parse()?).await?;
    Ok(Done::saying(format!("Removed the share of {email}. Their invitation stays.")))
}

#[server(endpoint = "sharing/unshare")]
async fn unshare(slug: String, node: String, share: String) -> Result<Done, Failure> {
    let taken = service::sharing::take_away(&*actor(&slug).await?, node.parse()?, share.parse()?).await?;
    let kept = taken.kept.map(|kept| format!(" Their other share here stays: {kept}.")).unwrap_or_default();
    let done = Done::saying(format!("Removed the share of {}.{kept}", taken.holder.name));
    Ok(if taken.can_still_share { done } else { done.then(paths::teamspaces(&slug)) })
}

/// The dialog as a page of its own, over a still picture of what is shared.
pub fn sharing_page() -> AnyView {
    let load = |url: PageUrl| async move {
        let sharing = load_sharing(url.slug.clone(), url.id.clone(), url.listing()).await?;
        Ok((sharing, teamspaces::node::load_node(url.slug, url.id, Listing::default()).await?))
    };
    page(load, |url, (sharing, behind): (Sharing, NodePage)| {
        let back = paths::node(&url.slug, sharing.node.kind, sharing.node.id);
        view! {
            <Title text=format!("Share {}", sharing.node.name) />
            {teamspaces::node::backdrop(url, behind)}
            {dialog(url, sharing, back, true)}
        }
        .into_any()
    })
}

/// The dialog over an open board, for as long as the URL has the parameter `share`.
pub fn over_board() -> AnyView {
    let url = PageUrl::tracked();
    let is_open = Memo::new(move |_| url.try_with(|url| !url.get("share").is_empty()).unwrap_or_default());
    let show = |url: &PageUrl, sharing| {
        dialog(url, sharing, url.with(&[("share", ""), ("q", ""), ("page", "")]), false)
    };
    let open = move || page(|url| load_sharing(url.slug.clone(), url.id.clone(), url.listing()), show);
    (move || is_open.get().then(|| view! { <div class="over-board">{untrack(open)}</div> })).into_any()
}

fn dialog(url: &PageUrl, sharing: Sharing, back: String, is_page: bool) -> AnyView {
    let Sharing { node, levels, own_access_ends, rows, invited, about_newcomers, newcomer_roles, .. } =
        sharing;
    let about = match node.kind {
        NodeKind::Board => "A share opens this board, and nothing around it.".to_owned(),
        kind => format!("A share holds for this {kind} and everything in it."),
    };
    let form = form(url, node.id, levels.clone(), own_access_ends, (about_newcomers, newcomer_roles));
    let invited = invited_card(node.id, invited);
    let table = paged_table(&["Who", "Level", "Source", ""], rows, "grant", |share| {
        row(url, node.id, &levels, share)
    })
    .or_else(no_match);
    view! {
        <Sheet title=format!("Share {}", node.name) about back is_page>
            {form}
            <div class="toolbar">
                <h2>"Who has access"</h2>
                <Search label="Search people and groups" id="search-shares" keeps=&["share", "mode"] />
            </div>
            <div class="card dense">{table}</div>
            {invited}
        </Sheet>
    }
    .into_any()
}

fn form(
    url: &PageUrl,
    node: NodeId,
    levels: Vec<Level>,
    own_access_ends: Option<Timestamp>,
    (about, roles): (String, Vec<(String, String)>),
) -> AnyView {
    let slug = url.slug.clone();
    let find = move |typed| find_recipients(slug.clone(), node.to_string(), typed);
    let limit = own_access_ends.map(|ends| {
        view! {
            <Callout>
                {format!(
                    "Your own access ends on {}. A share that you give cannot outlast it.",
                    clock::end(ends),
                )}
            </Callout>
        }
    });
    let meanings: Vec<String> =
        levels.iter().map(|level| format!("{}: {}.", level.label(), meaning(*level))).collect();
    view! {
        <Form id="share" action=Share::PATH>
            <Hidden name="node" value=node.to_string() />
            {limit}
            <div class="columns lead">
                <Picker name="who" label="Person or group" find />
                {terms(&levels, Level::Viewer, own_access_ends)}
            </div>
            <p class="hint">"If the address is not a member’s: " {about}</p>
            <More summary="Options for someone who is not a member yet" fields=&[]>
                <div class="columns">
                    <RoleSelect label="They join as" options=roles />
                    <Check name="leaves" value="true" checked=true>
                        <span>"Their membership ends with the share"</span>
                        <span class="detail">"If the share has an end."</span>
                    </Check>
                </div>
            </More>
            <div class="actions">
                <Submit label="Share" icon=icons::LuShare2 />
                <p class="hint outlook">{meanings.join(" ")}</p>
            </div>
        </Form>
    }
    .into_any()
}

fn invited_card(node: NodeId, invited: Vec<InvitedShare>) -> Option<AnyView> {
    let row = move |InvitedShare { invitation, email, level, ends, has_expired }| {
        let until = ends.map(|ends| format!(" until {}", clock::end(ends))).unwrap_or_default();
        let detail = format!(
            "{}{until}{}",
            level.label(),
            if has_expired { " · the invitation has expired" } else { "" }
        );
        let spoken = email.clone();
        view! {
            <li>
                <Who name=email detail />
                <Form id=format!("uninvite-{invitation}") action=UnshareInvited::PATH inline=true>
                    <Hidden name="node" value=node.to_string() />
                    <Hidden name="invitation" value=invitation.to_string() />
                    <Submit label="Remove" tone=Tone::Plain label_for=spoken />
                </Form>
            </li>
        }
    };
    (!invited.is_empty()).then(|| {
        view! {
            <Card title="Invited" about="They get their share when they join." flush=true>
                <ul class="rows">{invited.into_iter().map(row).collect_view()}</ul>
            </Card>
        }
        .into_any()
    })
}

fn meaning(level: Level) -> &'static str {
    match level {
        Level::Viewer => "opens and reads",
        Level::Editor => "also creates, edits and shares boards",
        Level::Admin => "also runs the teamspace and its sharing",
    }
}

fn terms(levels: &[Level], level: Level, ends: Option<Timestamp>) -> AnyView {
    let options: Vec<_> =
        levels.iter().map(|level| (level.key().to_owned(), level.label().to_owned())).collect();
    view! {
        <Select name="level" label="Level" options value=level.key() />
        <Field
            name="ends"
            label="Last day"
            kind="date"
            value=ends.map(Timestamp::iso_date).unwrap_or_default()
            hint="Optional; in UTC."
            optional=true
        />
    }
    .into_any()
}

fn row(url: &PageUrl, node: NodeId, levels: &[Level], share: ShareRow) -> AnyView {
    let link = |above: NodeRef| {
        view! {
            {format!("the {} ", above.kind)}
            <a href=paths::node(&url.slug, above.kind, above.id)>{above.name}</a>
        }
    };
    let source = match share.origin.clone() {
        ShareOrigin::Here(_) => "Shared here".into_any(),
        ShareOrigin::Above(Some(above)) => view! {
            "Inherited from "
            {link(above)}
        }
        .into_any(),
        ShareOrigin::Above(None) => "Inherited from further up".into_any(),
        ShareOrigin::Owner(Some(folder)) => view! {
            "Owns "
            {link(folder)}
        }
        .into_any(),
        ShareOrigin::Owner(None) => "Owns a folder further up".into_any(),
        ShareOrigin::Role(role) => format!("The role {role} manages all teamspaces").into_any(),
    };
    let actions = if let ShareOrigin::Here(id) = share.origin {
        Some(actions(node, id, levels, share.clone()))
    } else {
        None
    };
    let ShareRow { who, level, ends, has_ended, cap, .. } = share;
    let (until, tone) = if has_ended { ("Ended on", Tone::Warning) } else { ("Until", Tone::Plain) };
    view! {
        <tr>
            <td>
                <Who name=who.name detail=who.detail square=who.is_group />
            </td>
            <td>
                <span class="lines">
                    <span class="badges">
                        <Badge text=level.label() tone=if has_ended { Tone::Plain } else { Tone::Accent } />
                        {ends
                            .map(|ends| {
                                view! { <Badge text=format!("{until} {}", clock::end(ends)) tone /> }
                            })}
                    </span>
                    {cap.map(|cap| view! { <span class="detail caution">{cap}</span> })}
                </span>
            </td>
            <td>{source}</td>
            <td class="row-actions">{actions}</td>
        </tr>
    }
    .into_any()
}

fn actions(node: NodeId, id: ShareId, levels: &[Level], share: ShareRow) -> AnyView {
    let (levels, name, dialog) = (levels.to_vec(), share.who.name.clone(), format!("change-{id}"));
    let title = format!("Change the access of {name}");
    view! {
        <div class="actions end">
            <DialogButton opens=dialog.clone() label="Change" label_for=name.clone() />
            <Form id=format!("unshare-{id}") action=Unshare::PATH inline=true>
                <Hidden name="node" value=node.to_string() />
                <Hidden name="share" value=id.to_string() />
                <Submit label="Remove" tone=Tone::Plain label_for=name />
            </Form>
        </div>
        <Dialog id=dialog title action=Share::PATH edit=true>
            <Hidden name="node" value=node.to_string() />
            <Hidden name="who" value=share.who.value />
            <div class="columns">{terms(&levels, share.level, share.ends)}</div>
            <DialogActions label="Save" />
        </Dialog>
    }
    .into_any()
}
