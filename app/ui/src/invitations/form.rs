use wardroom_domain::{
    Problem,
    invitations::{InvitationForm, split_addresses},
    plans::{Seats, money},
    roles::EDITOR,
    sharing::Level,
};

use crate::{access::find_nodes, groups::find_groups, prelude::*, roles::RoleSelect};

#[server(endpoint = "invitations/send")]
async fn invite(
    slug: String,
    emails: String,
    #[server(default)] role: String,
    limited: Option<bool>,
    #[server(default)] groups: String,
    #[server(default)] ends: String,
    #[server(default)] place: String,
    #[server(default)] level: String,
) -> Result<Done, Failure> {
    use wardroom_domain::invitations::{Invited, Outcome};

    let offer = service::invitations::Offer {
        role: &role,
        limited,
        groups: &groups,
        ends: &ends,
        place: &place,
        level: &level,
    };
    let results = service::invitations::invite_with(&*actor(&slug).await?, &emails, offer).await?;
    let line = |Invited { address, outcome }: &Invited| match outcome {
        Outcome::Sent => format!("Invited {address}."),
        Outcome::SentAgain => format!("Invited {address} again; the earlier link no longer works."),
        Outcome::CarriedOver(terms) => {
            format!("Invited {address} again, with what the earlier invitation carried. {terms}")
        }
        Outcome::Skipped(reason) => format!("Not invited: {reason}"),
    };
    if let [only] = &*results {
        return Ok(Done::saying(line(only)));
    }
    let sent = results.iter().filter(|result| result.outcome.skipped().is_none()).count();
    Ok(Done::saying(format!("Invited {sent} of {}.", results.len()))
        .with_details(results.iter().map(line).collect()))
}

#[component]
pub fn InviteDialog(form: InvitationForm) -> impl IntoView {
    let InvitationForm { seats, roles, obstacle, is_limited } = form;
    let options: Vec<(String, String)> = roles.into_iter().map(|role| (role.key, role.name)).collect();
    let editor = options.iter().find(|(key, _)| key == EDITOR).map_or("Editor", |(_, name)| name);
    let about = match is_limited {
        true => format!(
            "Someone invited to a lesser role than {editor} joins with only that. Everyone else joins as {editor}, and their intended role waits for a user manager."
        ),
        false => format!(
            "Everyone joins as {editor}. Another role is kept as their intended role, for a user manager to give once they have joined."
        ),
    };
    let (editor, slug) = (editor.to_owned(), PageUrl::current().slug);
    let typed = ArcRwSignal::new(String::new());
    let mirror = typed.clone();
    let outlook = match obstacle {
        Some(Problem { message, remedy, .. }) => view! {
            <Callout tone=Tone::Warning>
                {message} " " {remedy.map(|link| view! { <a href=link.href>{link.label}</a> })}
            </Callout>
        }
        .into_any(),
        None => view! { <p class="hint">{move || cost(&seats, &typed.get())}</p> }.into_any(),
    };
    view! {
        <Dialog id="invite" title="Invite colleagues" action=Invite::PATH linked=true wide=true>
            <TextArea
                name="emails"
                label="Email addresses"
                placeholder="One or many, as you would paste them"
                mirror
            />
            <RoleSelect options value=EDITOR hint=about />
            {limit_check(is_limited, false, &editor)}
            {extras(slug)}
            {outlook}
            <DialogActions label="Send invitations" />
        </Dialog>
    }
    .into_any()
}

/// The checkbox that reverses the organization's default for limiting invitations, whichever that is.
pub fn limit_check(is_limited: bool, checked: bool, editor: &str) -> AnyView {
    let (name, detail) = match is_limited {
        true => (
            format!("Let them join as {editor} all the same"),
            "What you chose then waits in Tasks.".to_owned(),
        ),
        false => (
            format!("Limit the invitation: never make them {editor}"),
            "They join with only what you chose, if that gives less, as Viewer does.".to_owned(),
        ),
    };
    view! {
        <Check name="limited" value=(!is_limited).to_string() checked>
            <span>{name}</span>
            <span class="detail">{detail}</span>
        </Check>
    }
    .into_any()
}

fn extras(slug: String) -> AnyView {
    let (groups, places) = (slug.clone(), slug);
    let levels: Vec<_> =
        Level::ALL.iter().map(|level| (level.key().to_owned(), level.label().to_owned())).collect();
    view! {
        <More summary="Groups, a share and a last day" fields=&["groups", "ends", "place"]>
            <div class="columns">
                <Picker
                    name="groups"
                    label="Groups"
                    placeholder="Names, with commas between"
                    optional=true
                    find=move |typed| find_groups(groups.clone(), typed)
                />
                <Field
                    name="ends"
                    label="Member until"
                    kind="date"
                    hint="Their last day, in UTC."
                    optional=true
                />
            </div>
            <div class="columns">
                <Picker
                    name="place"
                    label="Share with them"
                    placeholder="A teamspace, folder or board"
                    optional=true
                    find=move |typed| find_nodes(places.clone(), typed)
                />
                <Select name="level" label="Share as" options=levels value="viewer" />
            </div>
        </More>
    }
    .into_any()
}

/// The seats that the typed addresses would take, and what that adds to the price.
fn cost(seats: &Seats, typed: &str) -> String {
    let mut addresses: Vec<String> = split_addresses(typed)
        .into_iter()
        .filter(|piece| piece.contains('@'))
        .map(str::to_ascii_lowercase)
        .collect();
    addresses.sort();
    addresses.dedup();
    let price = |count: u64| money(&seats.currency, seats.plan.monthly_cents(count));
    let effect = match addresses.len() as u64 {
        0 => format!("Each invitation takes a seat and adds {} a month.", price(1)),
        count => format!(
            "This takes up to {} and adds up to {} a month.",
            text::count(count, "seat"),
            price(count)
        ),
    };
    match seats.plan.seats {
        Some(limit) => {
            format!("{effect} {} of {} seats are in use.", text::number(seats.used()), text::number(limit))
        }
        None => format!("{effect} In use: {}.", text::count(seats.used(), "seat")),
    }
}
