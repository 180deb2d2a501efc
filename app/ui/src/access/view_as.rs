use wardroom_domain::members::Person;

use crate::prelude::*;

#[server(endpoint = "access/begin-view-as")]
async fn begin_view_as(slug: String, member: String) -> Result<Done, Failure> {
    let context = RequestContext::current()?;
    let person = service::access::begin_viewing_as(&*context.actor(&slug).await?, member.parse()?).await?;
    context.set_session_value(&RequestContext::view_as_key(&slug), person.id).await?;
    Ok(Done::default().then_reload(paths::home(&slug)))
}

#[server(endpoint = "access/end-view-as")]
async fn end_view_as(slug: String) -> Result<Done, Failure> {
    let context = RequestContext::current()?;
    let manager = context.own_actor(&slug).await?;
    let Some(member) = context.session_value(&RequestContext::view_as_key(&slug)).await? else {
        return Ok(Done::default().then_reload(paths::home(&slug)));
    };
    service::access::end_viewing_as(&manager, member).await?;
    context.take::<wardroom_domain::MemberId>(&RequestContext::view_as_key(&slug)).await?;
    Ok(Done::saying("You are yourself again.").then_reload(paths::member(&slug, member)))
}

#[component]
pub fn ViewAsButton(member: wardroom_domain::MemberId) -> impl IntoView {
    let id = member.to_string();
    view! {
        <Form id="view-as" action=BeginViewAs::PATH leaves=true inline=true>
            <Hidden name="member" value=id />
            <Submit label="View as" tone=Tone::Plain icon=icons::LuEye />
        </Form>
    }
    .into_any()
}

pub fn view_as_banner(member: Person) -> AnyView {
    view! {
        <div class="banner view-as" role="region" aria-label="Viewing as someone else">
            <Icon icon=icons::LuEye />
            <p>
                <strong>{format!("You are viewing as {}.", member.name)}</strong>
                " Nothing can be changed, and you see only what you both may."
            </p>
            <Form id="end-view-as" action=EndViewAs::PATH inline=true>
                <Submit label="Stop viewing" tone=Tone::Plain />
            </Form>
        </div>
    }
    .into_any()
}
