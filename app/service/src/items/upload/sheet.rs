//! An uploaded table, with its columns matched to fields.

use wardroom_domain::{
    ItemId, Problem,
    items::{
        Matching, MatchingForm, Values, likeness,
        notation::{DateOrder, DecimalMark, Notation, marks_shown, orders_shown},
    },
    shapes::{Field, FieldKind, NAME, Shape, ShapeBook},
    text,
};

use crate::{
    Result,
    files::{self, Column, Row, Table, fault},
    items::exports::available,
};

const NAMES: &[&str] = &["name", "itemname", "ciname"];
const SHAPES: &[&str] = &["shape", "shapename"];
/// What marks the header row.
const LANDMARKS: &[Column] = &[Column::required(NAMES), Column::optional(SHAPES)];

pub(super) struct Sheet {
    pub table: Table,
    pub book: ShapeBook,
    pub matching: Matching,
    /// One for each column.
    notations: Vec<Notation>,
}

/// One row, read.
pub(super) struct Line<'a> {
    pub id: Option<ItemId>,
    pub shape: &'a Shape,
    pub values: Values,
    /// The headings of cells that its shape has no field for.
    pub left_out: Vec<String>,
}

impl Sheet {
    pub async fn read(bytes: Vec<u8>, mut matching: Matching, book: ShapeBook) -> Result<Self> {
        let mut table = files::read_whole_table(bytes, LANDMARKS).await?;
        let targets = available(&book, None)?;
        if matching.columns.is_empty() {
            for place in 0..table.headings.len() {
                let key = guess(&table, place, &targets);
                matching.columns.push(if matching.columns.contains(&key) { String::new() } else { key });
            }
        }
        matching.columns.resize(table.headings.len(), String::new());
        if !matching.shape.is_empty() {
            matching.shape = book.shape_called(&matching.shape)?.key.clone();
        }
        let mut unused = Vec::new();
        for (place, (key, heading)) in matching.columns.iter().zip(&table.headings).enumerate() {
            if key.is_empty() {
                unused.extend(cells(&table, place).next().map(|_| text::quoted(heading)));
            } else if targets.iter().all(|(known, _)| known != key) {
                return Err(fault(format!("There is no field {}.", text::quoted(key))).into());
            } else if let Some(first) = matching.columns[..place].iter().position(|earlier| earlier == key) {
                let (first, second) = (text::quoted(&table.headings[first]), text::quoted(heading));
                return Err(
                    fault(format!("The columns {first} and {second} mean the same. Leave one out.")).into()
                );
            }
        }
        if !unused.is_empty() {
            unused.truncate(20);
            table.notes.push(format!("Columns that are not used: {}.", text::list(&unused, "and")));
        }
        let notations = matching
            .columns
            .iter()
            .enumerate()
            .map(|(place, key)| notation(&table, place, key, &book, &matching))
            .collect();
        Ok(Self { table, book, matching, notations })
    }

    pub fn form(&self) -> Result<MatchingForm, Problem> {
        let sample = |(place, heading): (usize, &String)| {
            let short = |text: &str| text.chars().filter(|c| !c.is_control()).take(60).collect::<String>();
            (short(heading), cells(&self.table, place).next().map(short).unwrap_or_default())
        };
        Ok(MatchingForm {
            matching: self.matching.clone(),
            headings: self.table.headings.iter().enumerate().map(sample).collect(),
            targets: available(&self.book, None)?,
            shapes: self.book.shapes.iter().map(|shape| (shape.key.clone(), shape.name.clone())).collect(),
        })
    }

    /// Empty if no column is matched to `key`.
    pub fn cell<'a>(&self, row: &'a Row, key: &str) -> &'a str {
        let place = self.matching.columns.iter().position(|column| column == key);
        place.and_then(|place| row.cells.get(place)).map_or("", String::as_str)
    }

    pub fn line<'a>(&self, book: &'a ShapeBook, row: &Row) -> Result<Line<'a>, Problem> {
        row.check()?;
        if self.matching.columns.iter().all(|key| key != NAME && key != "id") {
            return Err(fault("No column is matched to the name. Head one “name”."));
        }
        let shape = match (self.cell(row, "shape"), self.matching.shape.as_str()) {
            ("", "") => {
                return Err(fault("It has no shape. Add a column “shape”, or choose a shape for all rows."));
            }
            ("", shape) | (shape, _) => book.shape_called(shape)?,
        };
        let id = Some(self.cell(row, "id")).filter(|id| !id.is_empty());
        let id = id
            .map(|id| {
                id.parse().map_err(|_| fault(format!("{} is not an id from an export.", text::quoted(id))))
            })
            .transpose()?;
        let mut line = Line { id, shape, values: Values::new(), left_out: Vec::new() };
        for (place, (key, cell)) in self.matching.columns.iter().zip(&row.cells).enumerate() {
            match shape.field(key) {
                _ if cell.is_empty() || matches!(key.as_str(), "" | "shape" | "id") => {}
                Ok(field) => drop(line.values.insert(key.clone(), self.value(field, row.line, place, cell)?)),
                Err(_) => line.left_out.push(text::quoted(&self.table.headings[place])),
            }
        }
        Ok(line)
    }

    /// A value that cannot be read the way that the person said casts doubt on what they said.
    fn value(&self, field: &Field, line: u64, place: usize, cell: &str) -> Result<String, Problem> {
        if self.table.fractions.contains(&(line, place)) {
            return field.read(cell);
        }
        let one = || std::iter::once(cell);
        let contradicted = match field.kind {
            FieldKind::Number => self
                .matching
                .decimal
                .filter(|said| marks_shown(one()).iter().any(|it| it != said))
                .map(DecimalMark::label),
            FieldKind::Date => self
                .matching
                .order
                .filter(|said| orders_shown(one()).iter().any(|it| it != said))
                .map(DateOrder::label),
            _ => None,
        };
        match contradicted {
            Some(said) => Err(fault(format!(
                "{}: {} is not written as you chose ({said}).",
                field.label,
                text::quoted(cell)
            ))),
            None => field.read_as(cell, self.notations[place]).map_err(with_advice),
        }
    }
}

fn with_advice(mut problem: Problem) -> Problem {
    if problem.message.contains("” could be ") {
        problem.message += " Say how the file writes numbers and dates.";
    }
    problem
}

fn cells(table: &Table, place: usize) -> impl Iterator<Item = &str> {
    table
        .rows
        .iter()
        .filter_map(move |row| row.cells.get(place))
        .map(String::as_str)
        .filter(|cell| !cell.is_empty())
}

/// `Annual Cost (EUR)` is `annual_cost`. A company's own numbering under “ID” is not taken for ids.
fn guess(table: &Table, place: usize, targets: &[(String, String)]) -> String {
    let heading = &table.headings[place];
    let find = |heading: &str| {
        let heading = likeness(heading);
        let heading = [(NAMES, NAME), (SHAPES, "shape")]
            .iter()
            .find(|(all, _)| all.contains(&&*heading))
            .map_or(&*heading, |(_, key)| key);
        targets.iter().find(|(key, label)| likeness(key) == heading || likeness(label) == heading)
    };
    let found = find(heading).or_else(|| find(heading.split('(').next()?)).map(|(key, _)| key.clone());
    found
        .filter(|key| key != "id" || cells(table, place).any(|cell| cell.parse::<ItemId>().is_ok()))
        .unwrap_or_default()
}

/// What the person said or, failing that, what the column's own values show.
fn notation(table: &Table, place: usize, key: &str, book: &ShapeBook, said: &Matching) -> Notation {
    let is = |kind| book.shapes.iter().any(|shape| shape.field(key).is_ok_and(|field| field.kind == kind));
    let mut notation = Notation { decimal: said.decimal, order: said.order };
    if notation.decimal.is_none() && is(FieldKind::Number) {
        let typed = table.rows.iter().filter(|row| !table.fractions.contains(&(row.line, place)));
        let typed = typed.filter_map(|row| row.cells.get(place)).map(String::as_str);
        notation.decimal = match (marks_shown(typed).as_slice(), table.separator) {
            (&[only], _) => Some(only),
            ([], None | Some(b',')) if cells(table, place).all(|cell| !cell.contains(',')) => {
                Some(DecimalMark::Point)
            }
            _ => None,
        };
    }
    if notation.order.is_none()
        && is(FieldKind::Date)
        && let &[only] = orders_shown(cells(table, place)).as_slice()
    {
        notation.order = Some(only);
    }
    notation
}
