//! The Data Panel: the selection's fields, and what can be done with it.

use uuid::Uuid;
use wardroom_domain::{
    ItemId,
    boards::{Edit, ElementKind, TEXT},
    change_sets::{ChangeKind, Intent},
    items::{Dependency, Values, value},
    shapes::{self, Colour, FieldKind, NAME, Shape},
};

use super::{
    commands::FIRST_FIELD,
    live_field::{Control, LiveField},
    state::Editor,
};
use crate::{
    boards::header::action,
    change_sets::change_badge,
    items::{choices, shown},
    prelude::*,
    shapes::name_with_look,
};

/// What the panel shows. The panel is rebuilt only when this changes, so others' edits do not take away the focus.
#[derive(Clone, PartialEq)]
enum Subject {
    Nothing,
    Item(ItemId, Box<Shape>),
    Writing(Uuid, ElementKind),
    Dependency(Dependency),
    Several(Vec<Uuid>),
}

fn subject(editor: Editor) -> Option<Subject> {
    let scene = editor.scene.read();
    Some(match (editor.dependency.get(), editor.selected().as_slice()) {
        (Some(chosen), _) => {
            scene.links.iter().any(|link| link.dependency == chosen).then_some(Subject::Dependency(chosen))?
        }
        (_, []) => return None,
        (_, [only]) => match only.item() {
            Some(id) => {
                Subject::Item(id, Box::new(scene.book.shape(&scene.items.get(&id)?.item.shape).ok()?.clone()))
            }
            None => Subject::Writing(only.id, only.kind),
        },
        (_, several) => Subject::Several(several.iter().map(|element| element.id).collect()),
    })
}

pub fn panel(editor: Editor, description: String) -> AnyView {
    let subject = Memo::new(move |_| subject(editor).unwrap_or(Subject::Nothing));
    // Keyed, so that a new subject gets fresh fields. Leptos would otherwise patch the previous subject's fields.
    let turn = StoredValue::new(0_u64);
    let current = move || {
        *turn.write_value() += 1;
        [(turn.get_value(), subject.get())]
    };
    let content = move |(_, subject)| {
        let content = untrack(|| {
            match subject {
            Subject::Nothing => view! {
                <p class="about">{description.clone()}</p>
                <p class="hint hydrated">
                    "Select something to edit it. To draw a dependency, drag from a dot beside an item to another item."
                </p>
            }
            .into_any(),
            Subject::Item(id, shape) => item(editor, id, &shape),
            Subject::Writing(id, kind) => writing(editor, id, kind),
            Subject::Dependency(chosen) => dependency(editor, chosen),
            Subject::Several(ids) => several(editor, &ids),
        }
        });
        view! {
            <section class="stack chosen" aria-label="Data Panel">
                {content}
            </section>
        }
    };
    view! { <For each=current key=|(turn, _)| *turn children=content /> }.into_any()
}

fn item(editor: Editor, id: ItemId, shape: &Shape) -> AnyView {
    let change = Memo::new(move |_| editor.scene.read().change_of(id));
    let locked = Signal::derive(move || {
        editor.scene.read().frozen.is_some()
            || editor.lens.read().today
            || change.get() == Some(ChangeKind::Delete)
    });
    let fields = std::iter::once(shapes::Field::name()).chain(shape.fields_in_use());
    let fields = fields
        .map(|field| LiveField { locked, ..item_field(editor, id, field.clone()) }.view(editor))
        .collect_view();
    let actions = move || match change.get() {
        Some(ChangeKind::Create) => action("Discard this new item", move || editor.remove()),
        change => view! {
            {action("Add its neighbours", move || editor.add_neighbours(id))}
            {action("Remove from the board", move || editor.remove())}
            {match change {
                Some(ChangeKind::Delete) => {
                    action(
                        "Do not delete it",
                        move || _ = editor.perform(vec![Edit::Propose(Intent::Keep(id))]),
                    )
                }
                _ => action("Propose deleting", move || editor.propose_deleting()),
            }}
        }
        .into_any(),
    };
    let title = name_with_look(shape.look, shape.name.clone(), None, String::new());
    view! {
        <div class="spread">{title} {move || change.get().map(change_badge)}</div>
        {fields}
        <div class="actions">{action("Duplicate", move || editor.duplicate())} {actions}</div>
    }
    .into_any()
}

fn item_field(editor: Editor, id: ItemId, field: shapes::Field) -> LiveField {
    let (element, label) = (format!("data-{}", field.key), field.label.clone());
    let stored = StoredValue::new(field.clone());
    let read = move |today: bool| {
        let item = editor.scene.read().item(id, today);
        item.map(|(item, _)| value(&item.values, &stored.read_value().key).to_owned())
    };
    let control = match (choices(&field, &read(false).unwrap_or_default()), field.kind) {
        (Some(choices), _) => Control::Choice(choices),
        (_, FieldKind::Date) => Control::Line("date"),
        _ if field.key == "description" || read(false).is_some_and(|text| text.contains('\n')) => {
            Control::Lines
        }
        _ => Control::Line("text"),
    };
    let save = move |typed: String, began_with| {
        let one = |text: String| Values::from([(field.key.clone(), text)]);
        let seen = read(true).map(one).unwrap_or_default();
        editor.attempt_typed(
            Edit::Propose(Intent::Set { item: id, values: one(typed), seen }),
            (id.0, &field.key),
            began_with,
        )
    };
    let hint = Signal::derive(move || match read(true) {
        today if today == read(false) || editor.lens.read().today => String::new(),
        Some(today) if today.is_empty() => "Today: not set".to_owned(),
        today => {
            today.map(|today| format!("Today: {}", shown(&stored.read_value(), &today))).unwrap_or_default()
        }
    });
    LiveField {
        hint,
        ..LiveField::new(
            &element,
            &label,
            control,
            move || read(editor.lens.read().today).unwrap_or_default(),
            save,
        )
    }
}

fn writing(editor: Editor, id: Uuid, kind: ElementKind) -> AnyView {
    let (label, control) =
        if kind == ElementKind::Note { ("Text", Control::Lines) } else { ("Title", Control::Line("text")) };
    let text = move || editor.element(id).map(|element| element.text).unwrap_or_default();
    let text = LiveField::new(FIRST_FIELD, label, control, text, move |typed, began_with| {
        editor.attempt_typed(Edit::Write(id, typed), (id, TEXT), began_with)
    });
    let colour = (kind == ElementKind::Note).then(|| {
        let colour =
            move || editor.element(id).and_then(|it| it.colour).unwrap_or(Colour::Yellow).key().to_owned();
        let save =
            move |key: String, _| editor.attempt(vec![Edit::Paint(id, Some(Colour::parse("colour", &key)?))]);
        LiveField::new("data-colour", "Colour", Control::Choice(options(Colour::OPTIONS)), colour, save)
            .view(editor)
    });
    view! {
        <h2>{kind.label()}</h2>
        {text.view(editor)}
        {colour}
        <div class="actions">{action("Remove from the board", move || editor.remove())}</div>
    }
    .into_any()
}

fn name(editor: Editor, id: ItemId) -> String {
    editor
        .scene
        .read()
        .items
        .get(&id)
        .map(|planned| value(&planned.item.values, NAME).to_owned())
        .unwrap_or_default()
}

fn dependency(editor: Editor, chosen: Dependency) -> AnyView {
    let (ends, chosen) = (
        format!("{} → {}", name(editor, chosen.source), name(editor, chosen.target)),
        StoredValue::new(chosen),
    );
    let change = Memo::new(move |_| {
        editor.scene.read().links.iter().find(|link| link.dependency == *chosen.read_value())?.change
    });
    let kinds = editor
        .scene
        .read()
        .book
        .relationships
        .iter()
        .map(|kind| (kind.key.clone(), kind.name.clone()))
        .collect();
    let retype = move |kind: String, _| {
        editor.relink(Some(chosen.get_value()), Dependency { kind, ..chosen.get_value() });
        editor.edit_text();
        Ok(())
    };
    let reverse = move || {
        let Dependency { source, kind, target } = chosen.get_value();
        editor.relink(Some(chosen.get_value()), Dependency { source: target, kind, target: source });
    };
    let kind =
        LiveField::new(FIRST_FIELD, "Type", Control::Choice(kinds), move || chosen.get_value().kind, retype);
    let removal = move || match change.get() {
        Some(ChangeKind::Unlink) => {
            action("Do not remove it", move || editor.relink(None, chosen.get_value()))
        }
        Some(_) => action("Discard this new dependency", move || editor.remove()),
        None => action("Propose removing", move || editor.remove()),
    };
    view! {
        <div class="spread">
            <h2>{ends}</h2>
            {move || change.get().map(change_badge)}
        </div>
        {kind.view(editor)}
        <div class="actions">{action("Reverse", reverse)} {removal}</div>
    }
    .into_any()
}

fn several(editor: Editor, ids: &[Uuid]) -> AnyView {
    let scene = editor.scene.read();
    let pair = <[Uuid; 2]>::try_from(ids)
        .ok()
        .filter(|pair| pair.iter().all(|id| scene.items.contains_key(&ItemId(*id))));
    let connect = |(source, target): (Uuid, Uuid)| {
        action(
            format!("Connect {} to {}", name(editor, ItemId(source)), name(editor, ItemId(target))),
            move || editor.connect(source, target),
        )
    };
    let between = scene.links.iter().map(|link| link.dependency.clone());
    let between = between.filter(|each| {
        pair.is_some_and(|pair| pair.contains(&each.source.0) && pair.contains(&each.target.0))
    });
    let choose = |each: Dependency| {
        let kind = scene.book.relationship(&each.kind).map(|kind| kind.name.clone()).unwrap_or_default();
        action(
            format!("Select {} → {kind} → {}", name(editor, each.source), name(editor, each.target)),
            move || {
                editor.select(Vec::new());
                editor.dependency.set(Some(each.clone()));
                editor.edit_text();
            },
        )
    };
    let (connections, existing) =
        (pair.map(|[a, b]| [(a, b), (b, a)].map(connect)), between.map(choose).collect_view());
    let can_delete = Memo::new(move |_| !editor.deletable().is_empty());
    view! {
        <h2>{text::count(ids.len() as u64, "element")}</h2>
        <div class="actions">
            {connections} {existing} {action("Arrange", move || editor.arrange())}
            {action("Duplicate", move || editor.duplicate())}
            {action("Remove from the board", move || editor.remove())}
            {move || can_delete.get().then(|| action("Propose deleting", move || editor.propose_deleting()))}
        </div>
    }
    .into_any()
}
