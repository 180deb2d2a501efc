//! Commits, under Monitoring.

use wardroom_domain::{change_sets::CommitRow, paging::Page};

use super::{commit::commit_status, credits};
use crate::{audit::monitoring_tabs, prelude::*};

#[server(endpoint = "commits/list", input = Json)]
async fn list_commits(slug: String, listing: Listing) -> Result<Page<CommitRow>, Failure> {
    Ok(service::change_sets::commits(&*actor(&slug).await?, &listing).await?)
}

pub fn commits_page() -> AnyView {
    page(|url| list_commits(url.slug.clone(), url.listing()), commits)
}

fn commits(url: &PageUrl, commits: Page<CommitRow>) -> AnyView {
    let row = |commit: CommitRow| {
        let outcome = commit_status(commit.clone(), false)
            .unwrap_or_else(|| view! { <span class="detail">{commit.outcome()}</span> }.into_any());
        view! {
            <tr>
                <td>
                    <div class="lines">
                        <a class="name" href=paths::commit(&url.slug, commit.id)>
                            {commit.title}
                        </a>
                        {outcome}
                    </div>
                </td>
                <td class="quiet">{credits(commit.proposed_by, commit.approved_by, commit.committed_by)}</td>
                <td class="quiet">{clock::moment(commit.at)}</td>
            </tr>
        }
        .into_any()
    };
    let empty = || {
        view! {
            <Empty
                icon=icons::LuGitCommitHorizontal
                title="No commits yet"
                advice="Every commit appears here, whether by hand or by approval."
            />
        }
        .into_any()
    };
    view! {
        <PageHeader title="Commits" about="What has gone into the repository, and who had a hand in it." />
        {monitoring_tabs(url)}
        <Search label="Search commits" />
        <div class="card">
            {paged_table(&["Change set", "Who", "When"], commits, "commit", row)
                .or_else(no_match)
                .unwrap_or_else(empty)}
        </div>
    }
    .into_any()
}
