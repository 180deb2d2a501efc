//! A board's versions: the list beside the editor, and the controls above one that is looked at.

use uuid::Uuid;
use wardroom_domain::{
    Problem,
    boards::{Basis, VersionKind, VersionRow},
};

use super::{header::action, live::Live};
use crate::prelude::*;

#[server(endpoint = "boards/versions", input = Json)]
async fn load_versions(slug: String, board: String) -> Result<Vec<VersionRow>, Failure> {
    Ok(service::boards::versions(&*actor(&slug).await?, board.parse()?).await?)
}

#[server(endpoint = "boards/name-version")]
async fn name_version(slug: String, board: String, name: String) -> Result<Done, Failure> {
    let name = service::boards::name_version(&*actor(&slug).await?, board.parse()?, &name).await?;
    Ok(Done::saying(format!("Kept the version {name}.")))
}

#[server(endpoint = "boards/delete-version")]
async fn delete_version(slug: String, board: String, version: Uuid) -> Result<Done, Failure> {
    let name = service::boards::delete_version(&*actor(&slug).await?, board.parse()?, version).await?;
    Ok(Done::saying(format!("Deleted the version {name}.")))
}

pub fn panel() -> AnyView {
    page(|url| load_versions(url.slug, url.id), list)
}

fn list(url: &PageUrl, rows: Vec<VersionRow>) -> AnyView {
    let (board, is_empty) = (url.id.clone(), rows.is_empty());
    let rows = rows.into_iter().map(|version| row(url, version)).collect_view();
    view! {
        <section class="stack" aria-label="Versions">
            <h2>"Versions"</h2>
            <Form id="name-version" action=NameVersion::PATH>
                <Hidden name="board" value=board />
                <Field name="name" label="Name for the board as it is now" />
                <div class="actions">
                    <Submit label="Keep this version" tone=Tone::Plain />
                </div>
            </Form>
            <ul class="stack">{rows}</ul>
            <p class="hint">
                {is_empty.then_some("There is none yet. ")}
                "A version is also kept every ten minutes while the board is edited, and with each submission."
            </p>
        </section>
    }
    .into_any()
}

fn row(url: &PageUrl, version: VersionRow) -> AnyView {
    let (id, title, board) = (version.id.to_string(), version.title(), url.id.clone());
    let href = PageUrl::link(&url.path, [("version", &*id)]);
    let by =
        if version.kind == VersionKind::Named { format!(" · {}", version.author) } else { String::new() };
    let delete = (version.kind == VersionKind::Named).then(|| {
        let (dialog, label) = (format!("delete-version-{id}"), title.clone());
        view! {
            <DialogButton opens=dialog.clone() label="Delete" label_for=label.clone() />
            <Dialog id=dialog title=format!("Delete the version {label}?") action=DeleteVersion::PATH>
                <p>"It cannot be brought back. The board stays as it is."</p>
                <Hidden name="board" value=board />
                <Hidden name="version" value=id />
                <DialogActions label="Delete the version" tone=Tone::Danger />
            </Dialog>
        }
    });
    view! {
        <li class="spread">
            <span class="lines">
                <a href=href>{title}</a>
                <span class="detail">{clock::moment(version.at)} {by}</span>
            </span>
            {delete}
        </li>
    }
    .into_any()
}

/// Restoring is a step of the editor's, which it goes back to.
pub fn controls(url: &PageUrl, live: Live, version: Uuid) -> AnyView {
    let (editor, navigate) = (
        url.path.clone(),
        cfg!(feature = "hydrate").then(|| {
            let navigate = leptos_router::hooks::use_navigate();
            Callback::new(move |to: String| navigate(&to, Default::default()))
        }),
    );
    let restore = move || {
        let restored = match live.scene.get_untracked().frozen {
            Some(reason) => Err(Problem::conflict(reason)),
            None => live.change(|replica| replica.perform(Vec::new(), Basis::Restores(version))),
        };
        match (restored, navigate) {
            (Ok(()), Some(navigate)) => navigate.run(editor.clone()),
            (restored, _) => restored.err().into_iter().for_each(|problem| live.refuse(problem.message)),
        }
    };
    view! {
        <span class="hydrated">{action("Restore this version", restore)}</span>
        <a class="button" href=url.path.clone()>
            "Back to the board"
        </a>
    }
    .into_any()
}
