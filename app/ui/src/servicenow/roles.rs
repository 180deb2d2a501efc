//! Taking roles from ServiceNow, once or on a schedule.

use wardroom_domain::servicenow::RoleSchedule;

use crate::prelude::*;

#[server(endpoint = "servicenow/roles")]
async fn take_roles(slug: String) -> Result<Done, Failure> {
    let (done, notes) = service::servicenow::take_roles(&*actor(&slug).await?).await?;
    Ok(Done::saying(done).with_details(notes))
}

#[server(endpoint = "servicenow/follow-roles")]
async fn follow_roles(slug: String, on: bool) -> Result<Done, Failure> {
    let notes = service::servicenow::follow_roles(&*actor(&slug).await?, on).await?;
    let done =
        if on { "Roles follow ServiceNow now." } else { "Roles no longer follow ServiceNow by themselves." };
    Ok(Done::saying(done).with_details(notes))
}

pub(super) fn card(schedule: Option<RoleSchedule>) -> AnyView {
    let about = "Members, matched by address, get the roles that their x_inpi_yd.* roles stand for. Roles given here stay. You see who gains and who loses first. Check the losses: a data filter in ServiceNow can hide an assignment that is still there.";
    let (is_on, label) =
        (schedule.is_some(), if schedule.is_some() { "Stop following" } else { "Follow every 15 minutes" });
    let state = schedule.map(|RoleSchedule { by, last, notes }| {
        let by = by.unwrap_or_else(|| "someone who has gone".to_owned());
        let last = last.map_or_else(
            || "It has not run yet.".to_owned(),
            |at| format!("It last ran on {}.", clock::moment(at)),
        );
        view! {
            <p>
                <Badge text="Following" tone=Tone::Good />
                {format!(" Every 15 minutes, with the rights of {by}. {last}")}
            </p>
            {notes
                .into_iter()
                .map(|note| view! { <Callout tone=Tone::Warning>{note}</Callout> })
                .collect_view()}
        }
    });
    view! {
        <Card title="Roles from ServiceNow" about>
            {state}
            <div class="actions">
                <Form id="roles" action=TakeRoles::PATH inline=true>
                    <Submit label="Take over the roles" tone=Tone::Plain />
                </Form>
                <Form id="follow-roles" action=FollowRoles::PATH inline=true>
                    <Hidden name="on" value=(!is_on).to_string() />
                    <Submit label tone=Tone::Plain />
                </Form>
            </div>
        </Card>
    }
    .into_any()
}
