//! The audit log.

use wardroom_domain::{
    audit::{AREAS, AuditLog, AuditRow, Concern, ConcernKind, FieldChange},
    paging::Page,
};

use crate::prelude::*;

#[server(endpoint = "audit/log", input = Json)]
async fn load_log(slug: String, listing: Listing) -> Result<AuditLog, Failure> {
    Ok(service::audit::browse(&*actor(&slug).await?, &listing).await?)
}

pub fn log_page() -> AnyView {
    page(|url| load_log(url.slug.clone(), url.listing().with("zone", &clock::zone())), log)
}

pub fn monitoring_tabs(url: &PageUrl) -> AnyView {
    section_tabs(url, &[("Audit log", "audit"), ("Commits", "commits"), ("Mail", "mail")])
}

fn log(url: &PageUrl, AuditLog { events, has_more, head, roles, only_about }: AuditLog) -> AnyView {
    let zone = clock::zone();
    let filters = ["q", "area", "role", "about", "from", "to"].map(|name| (name, url.get(name)));
    let export =
        PageUrl::link(&paths::section(&url.slug, "audit.csv"), filters.into_iter().chain([("zone", &*zone)]));
    let filters = vec![
        ("area", "Filter by area", [options(&[("", "Any area")]), options(AREAS)].concat()),
        ("role", "Filter by role", [options(&[("", "Any role")]), roles].concat()),
    ];
    let only_about = only_about.map(|name| {
        let all = url.with(&[("about", ""), ("page", "")]);
        view! { <Callout>{format!("Only events that concern {name}. ")} <a href=all>"Show all"</a></Callout> }
    });
    let Page { rows, position } = events.map(|event| row(url, event));
    let table = (!rows.is_empty()).then(|| {
        view! {
            <Table headings=&["What", "Who", "When"] rows />
            <Pager position noun="event" has_more />
        }
        .into_any()
    });
    view! {
        <PageHeader title="Audit log" about="Every change: who made it, when, and what it was before.">
            <a class="button" href=export download>
                <Icon icon=icons::LuDownload />
                "Export"
            </a>
        </PageHeader>
        {monitoring_tabs(url)}
        <Search label="Search who and what" filters dates=true keeps=&["about"] />
        {only_about}
        <div class="card">{table.or_else(no_match)}</div>
        <p class="hint">{format!("Times and dates are those of {zone}.")}</p>
        <p class="hint">
            "Each event’s hash covers all before it. Keep the latest somewhere else to check the log against later: "
            <code>{head}</code>
        </p>
    }
    .into_any()
}

fn row(
    url: &PageUrl,
    AuditRow { sequence, at, actor, summary, changes, about: (about, others) }: AuditRow,
) -> AnyView {
    let concern = |Concern { kind, id, name, .. }| {
        let filter = if kind == ConcernKind::Role { "role" } else { "about" };
        view! {
            <a
                class="badge"
                href=PageUrl::link(&url.path, [(filter, id.as_str())])
                title="Show only its events"
            >
                {format!("{}: {name}", kind.label())}
            </a>
        }
    };
    let others = (others > 0).then(|| format!("and {}", text::count(others, "other")));
    let about = (!about.is_empty()).then(
        || view! { <p class="badges concerns">{about.into_iter().map(concern).collect_view()} {others}</p> },
    );
    let change = |FieldChange { field, before, after }: FieldChange| {
        view! {
            <dt>{field}</dt>
            <dd>{crate::change_sets::from_to(before, after)}</dd>
        }
    };
    let what = match changes.is_empty() {
        true => summary.into_any(),
        false => view! {
            <details>
                <summary>{summary}</summary>
                <dl class="changes">{changes.into_iter().map(change).collect_view()}</dl>
            </details>
        }
        .into_any(),
    };
    view! {
        <tr>
            <td>{what} {about}</td>
            <td class="quiet">{actor}</td>
            <td class="quiet">
                <span class="lines">
                    <span>{clock::moment(at)}</span>
                    <code>{format!("#{sequence}")}</code>
                </span>
            </td>
        </tr>
    }
    .into_any()
}
