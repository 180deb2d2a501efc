//! A member's access over time.

use wardroom_domain::{MemberId, paging::Page, questions::TimelineEntry};

use crate::prelude::*;

#[server(endpoint = "access/timeline", input = Json)]
pub async fn load_timeline(
    slug: String,
    member: String,
    listing: Listing,
) -> Result<Page<TimelineEntry>, Failure> {
    Ok(service::access::timeline(&*actor(&slug).await?, member.parse()?, &listing).await?)
}

#[component]
pub fn TimelineCard(member: MemberId, entries: Page<TimelineEntry>) -> impl IntoView {
    let log = format!("{}?about={member}", paths::section(&PageUrl::current().slug, "audit"));
    view! {
        <Card title="History" about="Each change to their access, the latest first." flush=true>
            {paged_table(&["When", "What"], entries, "change", row)}
        </Card>
        <p class="hint">
            <a href=log>"Their events in the audit log"</a>
        </p>
    }
    .into_any()
}

fn row(TimelineEntry { at, author, is_beginning, began, ended }: TimelineEntry) -> AnyView {
    let cause = match author {
        Some(author) => format!("By {author}"),
        None if is_beginning => "When the history began".to_owned(),
        None => "Its time ran out".to_owned(),
    };
    view! {
        <tr>
            <td>
                <span class="lines">
                    <span class="name">{clock::moment(at)}</span>
                    <span class="detail">{cause}</span>
                </span>
            </td>
            <td class="timeline">
                <RightsLine verb=if is_beginning { "Had" } else { "Began" } tone=Tone::Good rights=began />
                <RightsLine verb="Ended" tone=Tone::Danger rights=ended />
            </td>
        </tr>
    }
    .into_any()
}
