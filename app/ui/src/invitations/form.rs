use wardroom_domain::{
    invitations::{InvitationForm, split_addresses},
    plans::{Seats, money},
    roles::EDITOR,
};

use crate::prelude::*;

#[server(endpoint = "invitations/send")]
async fn invite(slug: String, emails: String, #[server(default)] role: String) -> Result<Done, Failure> {
    use wardroom_domain::invitations::{Invited, Outcome};

    let results = service::invitations::invite(&*actor(&slug).await?, &emails, &role).await?;
    let line = |Invited { address, outcome }: &Invited| match outcome {
        Outcome::Sent => format!("Invited {address}."),
        Outcome::SentAgain => format!("Invited {address} again; the earlier link no longer works."),
        Outcome::Skipped(reason) => format!("Not invited: {reason}"),
    };
    if let [only] = &*results {
        return Ok(Done::saying(line(only)));
    }
    let sent = results.iter().filter(|result| result.outcome.skipped().is_none()).count();
    Ok(Done::saying(format!("Invited {sent} of {}.", results.len()))
        .with_details(results.iter().map(line).collect()))
}

pub fn form(InvitationForm { seats, roles, obstacle }: InvitationForm) -> AnyView {
    let options: Vec<(String, String)> = roles.into_iter().map(|role| (role.key, role.name)).collect();
    let editor = options.iter().find(|(key, _)| key == EDITOR).map_or("Editor", |(_, name)| name);
    let about = format!(
        "Everyone joins as {editor}. Another role is kept as their intended role, for a user manager to give once they have joined."
    );
    let typed = ArcRwSignal::new(String::new());
    let mirror = typed.clone();
    let outlook = match obstacle {
        Some(problem) => view! { {problem.message} {problem.remedy.map(|link| view! { " " <a href=link.href>{link.label}</a> })} }.into_any(),
        None => (move || cost(&seats, &typed.get())).into_any(),
    };
    view! {
        <Card title="Invite colleagues" about>
            <Form id="invite" action=Invite::PATH>
                <div class="columns lead">
                    <TextArea name="emails" label="Email addresses" placeholder="One or many, as you would paste them" mirror />
                    <Select name="role" label="Role" options value=EDITOR />
                </div>
                <div class="actions"><Submit label="Send invitations" icon=icons::LuSend /> <p class="hint outlook">{outlook}</p></div>
            </Form>
        </Card>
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
        Some(limit) => format!("{effect} {} of {limit} seats are in use.", seats.used()),
        None => format!("{effect} In use: {}.", text::count(seats.used(), "seat")),
    }
}
