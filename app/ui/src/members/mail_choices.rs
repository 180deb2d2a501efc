//! Which mail a member gets.

use wardroom_domain::mail::MailTopic;

use crate::prelude::*;

#[server(endpoint = "members/wanted-mail", input = Json)]
async fn load_wanted(slug: String) -> Result<Vec<MailTopic>, Failure> {
    Ok(service::mail_choices::wanted(&*actor(&slug).await?).await?)
}

#[server(endpoint = "members/choose-mail")]
async fn choose_mail(
    slug: String,
    #[server(default)] shown: Vec<String>,
    #[server(default)] topics: Vec<String>,
) -> Result<Done, Failure> {
    let actor = actor(&slug).await?;
    let read = |keys: Vec<String>| {
        keys.iter().map(|key| MailTopic::parse("topics", key)).collect::<Result<Vec<_>, _>>()
    };
    service::mail_choices::choose(&actor, &read(shown)?, &read(topics)?).await?;
    Ok(Done::saying("Saved which mail you get."))
}

pub fn mail_choices_page() -> AnyView {
    page(|url| load_wanted(url.slug), choices)
}

fn choices(_: &PageUrl, wanted: Vec<MailTopic>) -> AnyView {
    let shown: Vec<String> = wanted.iter().map(|topic| topic.key().to_owned()).collect();
    let check = move |topic: &MailTopic| {
        let label = topic.label();
        view! {
            <Check name="topics[]" value=topic.key() checked=wanted.contains(topic)>
                {label}
            </Check>
        }
    };
    view! {
        <PageHeader
            title="Your mail"
            about="It holds for this organization. Mail about your account’s security is always sent."
        />
        <Card title="Send me mail when">
            <Form id="mail" action=ChooseMail::PATH>
                <Baseline name="shown[]" values=shown />
                {MailTopic::ALL.iter().map(check).collect_view()}
                <div class="actions">
                    <Submit label="Save" />
                </div>
            </Form>
        </Card>
    }
    .into_any()
}
