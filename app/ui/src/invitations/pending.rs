use wardroom_domain::{invitations::InvitationRow, paging::Page};

use crate::{members, prelude::*};

#[server(endpoint = "invitations/list", input = Json)]
async fn list_invitations(slug: String, listing: Listing) -> Result<Page<InvitationRow>, Failure> {
    Ok(service::invitations::list(&*actor(&slug).await?, &listing).await?)
}

#[server(endpoint = "invitations/resend")]
async fn resend_invitation(slug: String, invitation: String) -> Result<Done, Failure> {
    let email = service::invitations::resend(&*actor(&slug).await?, invitation.parse()?).await?;
    Ok(Done::saying(format!("Invited {email} again; the earlier link no longer works.")))
}

#[server(endpoint = "invitations/revoke")]
async fn revoke_invitation(slug: String, invitation: String) -> Result<Done, Failure> {
    let email = service::invitations::revoke(&*actor(&slug).await?, invitation.parse()?).await?;
    Ok(Done::saying(format!("Revoked the invitation of {email}.")))
}

/// `matching` is the list's query, if the action is for all invitations that the list finds. `shown` is how many the
/// page said that there are.
#[server(endpoint = "invitations/act")]
async fn act_on_invitations(
    slug: String,
    act: String,
    #[server(default)] invitations: Vec<String>,
    #[server(default)] matching: String,
    #[server(default)] shown: u64,
) -> Result<Done, Failure> {
    use service::invitations::{Selection, resend_many, revoke_many};
    let actor = actor(&slug).await?;
    let selection = match matching.split_once('?') {
        Some((_, query)) => Selection::Matching { listing: PageUrl::listing_in(query), shown },
        None => Selection::Ticked(invitations.iter().map(|id| id.parse()).collect::<Result<_, _>>()?),
    };
    if act == "revoke" {
        return Ok(Done::saying(format!(
            "Revoked {}.",
            text::count(revoke_many(&actor, &selection).await?, "invitation")
        )));
    }
    let results = resend_many(&actor, &selection).await?;
    let skipped: Vec<String> =
        results.iter().filter_map(|result| result.outcome.skipped()).map(str::to_owned).collect();
    let sent = format!(
        "Resent {} of {}",
        results.len() - skipped.len(),
        text::count(results.len() as u64, "invitation")
    );
    Ok(if skipped.len() == results.len() {
        Done::warning(sent + ".")
    } else {
        Done::saying(sent + "; the earlier links no longer work.")
    }
    .with_details(skipped))
}

pub fn pending_page() -> AnyView {
    page(|url| list_invitations(url.slug.clone(), url.listing()), pending)
}

fn pending(url: &PageUrl, invitations: Page<InvitationRow>) -> AnyView {
    let members = paths::inviting(&url.slug);
    let empty = || {
        view! {
            <Empty
                icon=icons::LuMail
                title="No pending invitations"
                advice="Invitations wait here until they are accepted."
            >
                <a class="button" href=members>
                    "Invite colleagues"
                </a>
            </Empty>
        }
        .into_any()
    };
    let inviting = paths::inviting(&url.slug);
    let bar = (!invitations.rows.is_empty()).then(|| bulk_bar(url, invitations.position.total));
    let filters = vec![(
        "state",
        "Filter by state",
        options(&[("", "Any state"), ("open", "Can be accepted"), ("expired", "Expired")]),
    )];
    let table = paged_table(&["Invited", "Mail", "Link", ""], invitations, "invitation", row)
        .or_else(no_match)
        .unwrap_or_else(empty);
    view! {
        <members::MembersHeader>
            <LinkButton href=inviting label="Invite" tone=Tone::Accent icon=icons::LuUserPlus />
        </members::MembersHeader>
        <Search label="Search invitations" filters />
        <div class="stack ticking">
            <div class="card">{table}</div>
            {bar}
        </div>
    }
    .into_any()
}

/// The stylesheet shows this bar once an invitation is ticked. The rows have forms of their own, so the bar's form
/// cannot enclose the table.
fn bulk_bar(url: &PageUrl, total: u64) -> AnyView {
    let query = format!("?{}", url.with(&[("page", "")]).split_once('?').map_or("", |(_, query)| query));
    view! {
        <div class="card bulk-bar" role="group" aria-label="For the ticked invitations">
            <Form id="bulk" action=ActOnInvitations::PATH>
                <Hidden name="shown" value=total.to_string() />
                <TickedElsewhere form="bulk" noun="invitation" />
                {(total > 1)
                    .then(|| {
                        view! {
                            <Check name="matching" value=query>
                                <span>
                                    {format!(
                                        "Not only the ticked: all {} that this list finds",
                                        text::count(total, "invitation"),
                                    )}
                                </span>
                            </Check>
                        }
                    })}
                <div class="actions">
                    <DialogButton opens="resend-all" label="Resend these" icon=icons::LuSend />
                    <DialogButton opens="revoke-all" label="Revoke these" icon=icons::LuTrash2 />
                </div>
                <Confirmation
                    id="resend-all"
                    title="Resend these invitations?"
                    text="Each person gets a new link, and their earlier one stops working.".to_owned()
                >
                    <Submit label="Resend" act="resend" />
                </Confirmation>
                <Confirmation
                    id="revoke-all"
                    title="Revoke these invitations?"
                    text="Their links stop working, their seats are freed, and the groups and shares that they carry are forgotten."
                        .to_owned()
                >
                    <Submit label="Revoke" act="revoke" tone=Tone::Danger />
                </Confirmation>
            </Form>
        </div>
    }
    .into_any()
}

fn row(invitation: InvitationRow) -> AnyView {
    let InvitationRow { id, email, terms, invited_by, expires, has_expired, delivery, .. } = invitation;

    let validity = match has_expired {
        true => view! { <Badge text=format!("Expired on {}", clock::day(expires)) tone=Tone::Warning /> }
            .into_any(),
        false => format!("Works until {}", clock::day(expires)).into_any(),
    };
    let button = |label: &'static str, action: &'static str| {
        let email = email.clone();
        view! {
            <Form id=format!("{label}-{id}") action inline=true>
                <Hidden name="invitation" value=id.to_string() />
                <Submit label tone=Tone::Plain label_for=email />
            </Form>
        }
    };
    let (resend, revoke) =
        (button("Resend", ResendInvitation::PATH), button("Revoke", RevokeInvitation::PATH));
    view! {
        <tr>
            <td>
                <div class="who">
                    <Tick
                        form="bulk"
                        name="invitations[]"
                        value=id.to_string()
                        label=format!("Tick {email}")
                    />
                    <Who name=email detail=format!("By {invited_by}. {terms}") />
                </div>
            </td>
            <td>{crate::mail::delivery_state(delivery, None)}</td>
            <td class="quiet">{validity}</td>
            <td class="row-actions">
                <div class="actions end">{resend} {revoke}</div>
            </td>
        </tr>
    }
    .into_any()
}
