//! Draws the demo's boards from `boards.json`, with the steps that an editor would save.

use std::collections::BTreeMap;

use serde::Deserialize;
use uuid::Uuid;
use wardroom_domain::{
    ChangeSetId, ItemId, NodeId, Problem,
    boards::{BoardStep, Edit, Element, ElementKind, Indicator, Rect, arrange},
    change_sets::Intent,
    items::{Dependency, Item, Values},
    paging::Listing,
    shapes::NAME,
};
use wardroom_service::{
    Actor, Result, Wardroom, boards,
    change_sets::{self, Selection},
    items, teamspaces,
};

/// Source, relationship type and target; items go by their names.
type Triple = (String, String, String);

#[derive(Deserialize)]
struct Sample {
    dependencies: Vec<Triple>,
    indicators: BTreeMap<String, Indicator>,
    boards: Vec<Sketch>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Sketch {
    name: String,
    by: String,
    /// By name, with the shape.
    new: BTreeMap<String, (String, Values)>,
    at: BTreeMap<String, (i32, i32)>,
    arranged: Vec<String>,
    writing: Vec<(ElementKind, String, [i32; 4])>,
    set: BTreeMap<String, Values>,
    link: Vec<Triple>,
    unlink: Vec<Triple>,
    delete: Vec<String>,
    indicators: Vec<String>,
}

struct Names(BTreeMap<String, ItemId>);

impl Names {
    fn id(&self, name: &str) -> Result<ItemId, Problem> {
        self.0.get(name).copied().ok_or_else(|| Problem::conflict(format!("The demo has no item {name}.")))
    }

    fn proposals(&self, triples: &[Triple], intent: fn(Dependency) -> Intent) -> Result<Vec<Edit>, Problem> {
        let one = |(source, kind, target): &Triple| {
            Ok(Edit::Propose(intent(Dependency {
                source: self.id(source)?,
                kind: kind.clone(),
                target: self.id(target)?,
            })))
        };
        triples.iter().map(one).collect()
    }
}

pub async fn draw(app: &Wardroom, committer: &Actor) -> Result<()> {
    let sample: Sample = serde_json::from_str(include_str!("boards.json"))?;
    let listed = items::list(committer, &Listing::default()).await?.items.rows;
    let mut names =
        Names(listed.iter().map(|planned| (planned.item.name().to_owned(), planned.item.id)).collect());
    let network = find(committer, "Network target state").await?;
    save(committer, network, names.proposals(&sample.dependencies, Intent::Link)?).await?;
    change_sets::commit(committer, ChangeSetId(network.0), 1, Selection::All).await?;

    let as_member = async |name: &str| {
        Actor::impersonate_as_operator(app, super::SLUG, &format!("{name}@harborline.example")).await
    };
    let admin = as_member("maren").await?;
    for sketch in &sample.boards {
        let editor = as_member(&sketch.by).await?;
        let board = find(&editor, &sketch.name).await?;
        let mut edits = edits(sketch, &mut names)?;
        edits.extend(
            sketch
                .indicators
                .iter()
                .filter_map(|key| sample.indicators.get(key))
                .cloned()
                .map(Edit::SetIndicator),
        );
        save(&editor, board, edits).await?;
        // Opening it puts it among their recent boards.
        boards::page(&admin, board).await?;
        let scene = boards::page(&editor, board).await?.scene;
        let loose = sketch.arranged.iter().map(|name| Ok(names.id(name)?.0)).collect::<Result<_>>()?;
        save(&editor, board, arrange(&scene, &loose)).await?;
    }
    Ok(())
}

fn edits(sketch: &Sketch, names: &mut Names) -> Result<Vec<Edit>, Problem> {
    let mut edits = Vec::new();
    for (name, (shape, values)) in sketch.new.clone() {
        let mut item = Item { id: ItemId(Uuid::now_v7()), shape, values };
        item.values.insert(NAME.to_owned(), name.clone());
        names.0.insert(name, item.id);
        edits.push(Edit::Propose(Intent::Create(item)));
    }
    for (name, &corner) in sketch.at.iter().chain(sketch.arranged.iter().map(|name| (name, &(0, 0)))) {
        edits.push(Edit::Add(Element::new(
            names.id(name)?.0,
            ElementKind::Item,
            Rect::default().shifted(corner),
        )));
    }
    for (kind, text, [x, y, width, height]) in sketch.writing.clone() {
        edits.push(Edit::Add(Element {
            text,
            ..Element::new(Uuid::now_v7(), kind, Rect::new(x, y, width, height))
        }));
    }
    for (name, values) in sketch.set.clone() {
        edits.push(Edit::Propose(Intent::Set { item: names.id(&name)?, values, seen: Values::new() }));
    }
    edits.extend(names.proposals(&sketch.link, Intent::Link)?);
    edits.extend(names.proposals(&sketch.unlink, Intent::Unlink)?);
    for name in &sketch.delete {
        edits.push(Edit::Propose(Intent::Delete(names.id(name)?)));
    }
    Ok(edits)
}

async fn find(actor: &Actor, name: &str) -> Result<NodeId> {
    let found = teamspaces::list(actor, &Listing::searching(name)).await?.nodes.rows;
    Ok(found.iter().find(|row| row.node.name == name).ok_or_else(Problem::not_found)?.node.id)
}

async fn save(actor: &Actor, board: NodeId, edits: Vec<Edit>) -> Result<()> {
    boards::save(actor, board, &BoardStep { editor: Uuid::now_v7(), number: 1, edits }).await
}
