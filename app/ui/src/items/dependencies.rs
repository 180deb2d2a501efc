//! An item's dependencies, both ways.

use wardroom_domain::{
    ItemId,
    change_sets::ChangeKind,
    items::{Neighbour, Rights},
    paging::Page,
    shapes::ShapeBook,
    sharing::Candidate,
};

use super::rows;
use crate::{change_sets::change_badge, prelude::*, shapes::name_with_look};

#[server(endpoint = "items/candidates", input = Json)]
async fn find_items(slug: String, typed: String) -> Result<Vec<Candidate>, Failure> {
    Ok(service::items::candidates(&*actor(&slug).await?, &typed).await?)
}

/// `relationship` is a type's key, with `-` before it if the item is the target.
#[server(endpoint = "items/link")]
async fn link_items(
    slug: String,
    item: String,
    relationship: String,
    other: String,
) -> Result<Done, Failure> {
    let kind = relationship.trim_start_matches('-');
    service::items::link(&*actor(&slug).await?, item.parse()?, kind, kind != relationship, &other).await?;
    Ok(Done::saying("The dependency is in your draft."))
}

#[server(endpoint = "items/unlink")]
async fn unlink_items(
    slug: String,
    source: String,
    kind: String,
    target: String,
    undo: bool,
) -> Result<Done, Failure> {
    let actor = actor(&slug).await?;
    service::items::unlink(
        &actor,
        wardroom_domain::items::Dependency { source: source.parse()?, kind, target: target.parse()? },
        undo,
    )
    .await?;
    Ok(Done::saying(if undo { "The dependency stays." } else { "The dependency is removed in your draft." }))
}

pub(super) fn card(
    url: &PageUrl,
    book: &ShapeBook,
    item: ItemId,
    neighbours: Page<Neighbour>,
    rights: Rights,
) -> AnyView {
    let row = |Neighbour { dependency, other, change }: Neighbour| {
        let wording = book
            .relationship(&dependency.kind)
            .map(|each| if dependency.source == item { each.name.clone() } else { each.reverse.clone() });
        let (shape, name) = (book.shape(&other.shape).ok(), other.name().to_owned());
        let href = rows::link(&url.slug, rights, other.id, false);
        let other = name_with_look(
            shape.map(|shape| shape.look).unwrap_or_default(),
            name.clone(),
            href,
            shape.map(|shape| shape.name.clone()).unwrap_or_default(),
        );
        let undo = change == Some(ChangeKind::Unlink);
        let button = rights.edit.then(|| {
            view! {
                <Form
                    id=format!("{}-{}-{}", dependency.source, dependency.kind, dependency.target)
                    action=UnlinkItems::PATH
                    inline=true
                >
                    <Hidden name="source" value=dependency.source.to_string() />
                    <Hidden name="kind" value=dependency.kind />
                    <Hidden name="target" value=dependency.target.to_string() />
                    <Hidden name="undo" value=undo.to_string() />
                    <Submit label=if undo { "Keep" } else { "Remove" } tone=Tone::Plain label_for=name />
                </Form>
            }
        });
        view! {
            <tr>
                <td>{wording.unwrap_or_default()} " " {change.map(change_badge)}</td>
                <td>{other}</td>
                <td class="row-actions">{button}</td>
            </tr>
        }
        .into_any()
    };
    let table = paged_table(&["This item", "Other item", ""], neighbours, "link", row).unwrap_or_else(|| {
        view! {
            <Empty
                icon=icons::LuWaypoints
                title="No dependencies"
                advice="Nothing depends on it, and it depends on nothing."
            />
        }
        .into_any()
    });
    let both_ways = |each: &wardroom_domain::shapes::Relationship| {
        [
            (each.key.clone(), each.name.clone()),
            (format!("-{}", each.key), format!("{} (reverse of {})", each.reverse, each.name)),
        ]
    };
    let (kinds, slug) = (book.relationships.iter().flat_map(both_ways).collect::<Vec<_>>(), url.slug.clone());
    view! {
        <div class="toolbar">
            <h2>"Dependencies"</h2>
            {rights
                .edit
                .then(|| view! { <DialogButton opens="link" label="Add a dependency" icon=icons::LuPlus /> })}
        </div>
        <div class="card">{table}</div>
        {rights
            .edit
            .then(|| {
                view! {
                    <Dialog id="link" title="Add a dependency" action=LinkItems::PATH>
                        <Hidden name="item" value=item.to_string() />
                        <Select name="relationship" label="This item" options=kinds />
                        <Picker
                            name="other"
                            label="Other item"
                            placeholder="Its name"
                            find=move |typed| find_items(slug.clone(), typed)
                        />
                        <DialogActions label="Add to my draft" />
                    </Dialog>
                }
            })}
    }
    .into_any()
}
