//! What invitations intended for those who have joined: one at a time, or hundreds in one step.

use wardroom_domain::tasks::{Task, Waiting};

use crate::prelude::*;

#[server(endpoint = "tasks/intended-role")]
async fn settle_intended_role(
    slug: String,
    member: String,
    #[server(default)] role: String,
    give: bool,
) -> Result<Done, Failure> {
    Ok(Done::saying(
        service::tasks::settle_intended_role(&*actor(&slug).await?, member.parse()?, &role, give).await?
            + ".",
    ))
}

/// `shown` is the number of members that the page said would be affected.
#[server(endpoint = "tasks/intended-roles")]
async fn settle_intended_roles(
    slug: String,
    #[server(default)] role: String,
    shown: u64,
    give: bool,
) -> Result<Done, Failure> {
    Ok(Done::saying(
        service::tasks::settle_intended_roles(&*actor(&slug).await?, &role, shown, give).await? + ".",
    ))
}

/// The task's title, what it would do, and its buttons.
pub fn parts(task: Task) -> Option<(AnyView, AnyView)> {
    let Task::IntendedRole { member, role, gains, gets, replaces } = task else { return None };
    let title = match gets.as_slice() {
        [_, _, ..] => format!("Was invited to get {}", text::list(&gets, "and")),
        [only] if !only.ends_with(&role.name) || role.key.is_empty() => format!("Was invited to get {only}"),
        _ => format!("Was invited to be {}", role.name),
    };
    let adds = (!gains.is_empty()).then(|| format!("It adds: {}.", gains.join(", ")));
    let effects: Vec<String> =
        replaces.map(|editor| format!("It replaces {editor}.")).into_iter().chain(adds).collect();
    let effect = if effects.is_empty() { "It adds no privilege.".to_owned() } else { effects.join(" ") };
    let button = |label: &'static str, tone: Tone, give: bool| {
        let (key, spoken) = (role.key.clone(), format!("for {}", member.name));
        view! {
            <Form id=format!("{give}-{}", member.id) action=SettleIntendedRole::PATH inline=true>
                <Hidden name="member" value=member.id.to_string() />
                <Hidden name="role" value=key />
                <Hidden name="give" value=give.to_string() />
                <Submit label tone label_for=spoken />
            </Form>
        }
    };
    let give = if role.key.is_empty() { "Add to the group" } else { "Give the role" };
    let buttons = (button("Dismiss", Tone::Plain, false), button(give, Tone::Accent, true));
    Some((
        view! {
            <span class="lines">
                <span class="name">{title}</span>
                <span class="detail">{effect}</span>
            </span>
        }
        .into_any(),
        view! { <div class="actions end">{buttons}</div> }.into_any(),
    ))
}

/// A card for settling intended roles in bulk, or `None` unless more than one member is waiting.
pub fn summary(waiting: Vec<Waiting>) -> Option<AnyView> {
    let total: u64 = waiting.iter().map(|each| each.members).sum();
    let everyone = (waiting.len() > 1).then(|| {
        line(
            "all".to_owned(),
            "*".to_owned(),
            total,
            format!("All {}", text::number(total)),
            "Each gets what was intended for them.".to_owned(),
        )
    });
    let one_role = |(number, Waiting { role, members, replaces }): (usize, Waiting)| {
        let what =
            if role.key.is_empty() { "into groups".to_owned() } else { format!("to be {}", role.name) };
        let effect = replaces.map_or_else(
            || "It comes on top of what they have.".to_owned(),
            |editor| format!("It replaces {editor}, which they hold until then."),
        );
        line(
            number.to_string(),
            role.key,
            members,
            format!("{} invited {what}", text::count(members, "member")),
            effect,
        )
    };
    (total > 1).then(|| {
        let lines: Vec<AnyView> = waiting.into_iter().enumerate().map(one_role).chain(everyone).collect();
        view! {
            <Card
                title="Intended roles"
                about="Settle them for everyone who has joined, with the groups that wait."
                flush=true
            >
                <ul class="rows">{lines}</ul>
            </Card>
        }
        .into_any()
    })
}

fn line(id: String, role: String, members: u64, title: String, effect: String) -> AnyView {
    let fields = |give: bool| {
        let role = role.clone();
        move || {
            view! {
                <Hidden name="role" value=role />
                <Hidden name="shown" value=members.to_string() />
                <Hidden name="give" value=give.to_string() />
            }
        }
    };
    let (dismissing, giving, dialog, spoken) =
        (fields(false), fields(true), format!("dismiss-{id}"), format!("({title})"));
    let question = format!("{title}: they keep what they have now, and what was intended is forgotten.");
    view! {
        <li>
            <span class="lines">
                <span class="name">{title}</span>
                <span class="detail">{effect}</span>
            </span>
            <div class="actions end">
                <DialogButton opens=dialog.clone() label="Dismiss all" label_for=spoken.clone() />
                <Form id=format!("give-{id}") action=SettleIntendedRoles::PATH inline=true>
                    {giving()}
                    <Submit label="Give to all" label_for=spoken />
                </Form>
            </div>
            <Dialog id=dialog title="Dismiss these tasks?" action=SettleIntendedRoles::PATH>
                {dismissing()}
                <p>{question}</p>
                <DialogActions label="Dismiss" tone=Tone::Danger />
            </Dialog>
        </li>
    }
    .into_any()
}
