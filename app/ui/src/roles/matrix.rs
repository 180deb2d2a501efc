use wardroom_domain::{
    privileges::PrivilegeInfo,
    roles::{Cell, Matrix, RoleRef},
};

use crate::prelude::*;

#[server(endpoint = "roles/matrix", input = Json)]
async fn load_matrix(slug: String, listing: Listing) -> Result<Matrix, Failure> {
    Ok(service::roles::matrix(&*actor(&slug).await?, &listing).await?)
}

pub fn matrix_page() -> AnyView {
    page(|url| load_matrix(url.slug.clone(), url.listing()), matrix)
}

fn matrix(url: &PageUrl, Matrix { roles, rows }: Matrix) -> AnyView {
    let width = (roles.rows.len() + 1).to_string();
    let heading = |role: RoleRef| {
        view! {
            <th scope="col">
                <a href=paths::role(&url.slug, &role.key)>{role.name.clone()}</a>
            </th>
        }
    };
    let mut lines = Vec::new();
    for area in rows.chunk_by(|a, b| a.0.area == b.0.area) {
        let label = area.first().map(|(info, _)| info.area.label());
        lines.push(
            view! {
                <tr class="group">
                    <th colspan=width.clone() scope="colgroup">
                        <span>{label}</span>
                    </th>
                </tr>
            }
            .into_any(),
        );
        lines.extend(area.iter().cloned().map(line));
    }
    let table = match lines.is_empty() {
        true => view! { <div class="card">{no_match()}</div> }.into_any(),
        false => view! {
            <div class="card matrix" role="region" aria-label="Roles by privileges" tabindex="0">
                <table>
                    <thead>
                        <tr>
                            <th scope="col">"Privilege"</th>
                            {roles.rows.into_iter().map(heading).collect_view()}
                        </tr>
                    </thead>
                    <tbody>{lines}</tbody>
                </table>
            </div>
            <Pager position=roles.position noun="role" />
        }
        .into_any(),
    };
    view! {
        {super::section_header(url, ().into_any())}
        <div class="toolbar">
            <Search label="Search privileges" />
            <p class="hint">
                <span class="mark own"></span>
                " its own  "
                <span class="mark"></span>
                " included or implied"
            </p>
        </div>
        {table}
    }
    .into_any()
}

fn line((info, cells): (PrivilegeInfo, Vec<Cell>)) -> AnyView {
    let cell = |cell| {
        let mark = match cell {
            Cell::Own => Some(("mark own", "Its own")),
            Cell::Inherited => Some(("mark", "Included or implied")),
            Cell::No => None,
        };
        view! {
            <td>
                {mark
                    .map(|(class, label)| {
                        view! { <span class=class role="img" aria-label=label title=label></span> }
                    })}
            </td>
        }
    };
    view! {
        <tr>
            <th scope="row">
                <span class="lines">
                    <span class="name">{info.label}</span>
                    <code>{info.key}</code>
                </span>
            </th>
            {cells.into_iter().map(cell).collect_view()}
        </tr>
    }
    .into_any()
}
