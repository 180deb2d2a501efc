//! Builds a [`Sheet`] from a file and the uploader's options.

use std::{collections::HashMap, sync::Arc};

use wardroom_domain::{
    Problem, text,
    uploads::{Holds, ROW_LIMIT, Reading, ValueMatch},
};

use super::{
    Column, Memory, Schema, Sheet, ValueMap,
    columns::{self, Guessed},
    header, layout, memory,
    values::VALUE_LIMIT,
};
use crate::{
    Actor, Result,
    storage::{
        blocking,
        files::{self, Grid, Row, fault},
    },
};

impl Sheet {
    /// `schemas` are what the file could hold, the likeliest first.
    pub async fn read(
        actor: &Actor,
        bytes: Vec<u8>,
        mut reading: Reading,
        schemas: Vec<Schema>,
    ) -> Result<Self> {
        check_sizes(&reading)?;
        let schemas: Arc<[Schema]> = schemas.into();
        let rated = schemas.clone();
        let mut grid = files::read_grid(bytes, reading.sheet.clone(), move |name, rows| {
            header::rate(name, rows, &rated)
        })
        .await?;
        let mut hints = Vec::new();
        let (headings, header) = cut_header(&mut grid, reading.header, &schemas, &mut hints)?;

        let fingerprint = memory::fingerprint(&headings, schemas[0].holds);
        let earlier = if header == 0 { None } else { memory::load(actor, &fingerprint).await? };
        let had_memory = earlier.is_some();
        let is_wanted = |(earlier, _): &(Reading, _)| {
            reading.columns.is_empty() && reading.holds.is_none_or(|holds| Some(holds) == earlier.holds)
        };
        let earlier = earlier.filter(is_wanted);
        reading.holds = reading.holds.or(earlier.as_ref().and_then(|(earlier, _)| earlier.holds));
        let schema = choose_schema(&schemas, &reading, &headings, &grid.rows)?.clone();

        let mut guessed = blocking::in_place(|| columns::guess(&headings, &grid.rows, &schema));
        if !reading.shape.is_empty() {
            keep_given_shape(&mut guessed, &grid.rows, &schema);
        }
        let unaided: Vec<String> = guessed.columns.iter().map(|column| column.target.clone()).collect();
        let questioned: Vec<usize> =
            guessed.questions.iter().flat_map(|(positions, _)| positions.clone()).collect();
        if let Some((earlier, at)) = earlier {
            hints.extend(apply_memory(earlier, &mut reading, &mut guessed, &schema).then(|| {
                format!("Columns and values are matched as for a file with these headings on {}.", at.date())
            }));
        }
        apply_reading(&mut reading, &mut guessed, &schema)?;
        (reading.sheet, reading.holds) = (grid.sheet.clone(), Some(schema.holds));

        let Guessed { columns, questions, hints: assumed } = guessed;
        hints.extend(assumed.into_iter().filter(|_| reading.columns == unaided));
        // Which column holds the names can depend on the shape, and the next upload may not specify a shape.
        let follows_shape = |position: usize| {
            !reading.shape.is_empty()
                && columns[position].rank.is_some_and(|(is_weak, ..)| is_weak)
                && columns[position].target == "name"
        };
        let by_hand = |&position: &usize| {
            columns[position].target != unaided[position]
                || questioned.contains(&position)
                || follows_shape(position)
        };
        let to_keep = Reading {
            holds: reading.holds,
            matches: (0..columns.len())
                .filter(by_hand)
                .map(|position| (name_of(position, &columns), columns[position].target.clone()))
                .collect(),
            values: reading.values.clone(),
            shape: reading.shape.clone(),
            ..Reading::default()
        };
        let should_remember = had_memory || to_keep != Reading { holds: reading.holds, ..Reading::default() };
        let mut sheet = Self {
            obstacle: questions
                .into_iter()
                .next()
                .map(|(_, question)| fault(question))
                .or_else(|| obstacle(&columns, &schema, &grid)),
            memory: (should_remember && header > 0)
                .then_some(Memory { headings: fingerprint, reading: to_keep }),
            positions: positions(&columns),
            skips: blocking::in_place(|| layout::skips(&grid.rows, &columns, &schema)),
            grid,
            schema,
            columns,
            reading,
            hints,
            header,
        };
        sheet.note_what_is_left_out();
        Ok(sheet)
    }

    fn note_what_is_left_out(&mut self) {
        let is_unused = |(position, column): &(usize, &Column)| {
            column.target.is_empty() && self.data(*position).next().is_some()
        };
        let unused: Vec<String> = self
            .columns
            .iter()
            .enumerate()
            .filter(is_unused)
            .map(|(_, column)| text::quoted(&column.heading))
            .collect();
        if !unused.is_empty() {
            self.grid
                .notes
                .push(format!("Columns that are not used: {}.", text::some_of(&unused, 20, "and")));
        }
        let others: Vec<String> = self
            .grid
            .sheets
            .iter()
            .filter(|name| **name != self.grid.sheet)
            .map(|name| text::quoted(name))
            .collect();
        // An export has one extra sheet that only describes it, which needs no note.
        if others.len() > usize::from(self.grid.stamp.is_some()) {
            let note = format!(
                "Only the sheet {} was read, not {}.",
                text::quoted(&self.grid.sheet),
                text::some_of(&others, 10, "or")
            );
            self.grid.notes.push(note);
        }
    }
}

fn check_sizes(reading: &Reading) -> Result<(), Problem> {
    if reading.values.len() > 2 * VALUE_LIMIT {
        return Err(fault(format!("Up to {} values can be mapped for one file.", 2 * VALUE_LIMIT)));
    }
    let values = reading.values.iter().flat_map(|value| [Some(&value.from), value.to.as_ref()]).flatten();
    values
        .chain([&reading.sheet, &reading.shape, &reading.role, &reading.last_day])
        .try_for_each(|said| text::long("file", "value", said, 2 * text::NAME_LIMIT).map(drop))
}

/// Removes the header and everything above it from `grid`. Returns the headings and their line, which is 0 if there
/// is no header.
fn cut_header(
    grid: &mut Grid,
    said: Option<u64>,
    schemas: &[Schema],
    hints: &mut Vec<String>,
) -> Result<(Vec<String>, u64), Problem> {
    let found = header::find(&grid.rows, schemas);
    let (position, start) = match said {
        _ if grid.rows.is_empty() => return Err(fault("The file is empty.")),
        None => (found.position, found.start),
        Some(0) => (None, 0),
        Some(line) => {
            let position = grid.rows.iter().position(|row| row.line == line);
            let position = position.ok_or_else(|| {
                Problem::invalid("header", format!("Line {line} is empty, so it cannot be the header."))
            })?;
            (Some(position), position + 1)
        }
    };
    let above: Vec<Row> = grid.rows.drain(..start).collect();
    let header = position.map(|position| &above[position]);
    let width = match header {
        Some(header) if grid.separator.is_some() => header.width,
        _ => grid.rows.iter().chain(header).map(|row| row.cells.len()).max().unwrap_or_default(),
    };
    let heading = |position: usize| match header
        .and_then(|header| header.cells.get(position))
        .filter(|cell| !cell.is_empty())
    {
        Some(cell) => super::one_line(cell.text()),
        None => format!("Column {}", position + 1),
    };
    let headings: Vec<String> = (0..width).map(heading).collect();
    let line = header.map_or(0, |header| header.line);
    if said.is_none() && found.score == 0 && line > 0 {
        hints.push(format!("Line {line} was taken for the header, although none of its headings is known."));
    }
    // Skipping a title needs no note, but rows as wide as the table could be data.
    if above.iter().take(position.unwrap_or(start)).any(|row| width > 1 && row.filled().count() >= width) {
        grid.notes.push(format!(
            "The lines above line {} were not read.",
            grid.rows.first().map_or(line, |row| if line > 0 { line } else { row.line })
        ));
    }
    // Printed lists repeat the header on each page.
    let same =
        |a: &Row, b: &Row| a.cells.iter().map(files::Cell::text).eq(b.cells.iter().map(files::Cell::text));
    grid.rows.retain(|row| !header.is_some_and(|header| same(row, header)));
    match grid.rows.len() {
        0 => Err(fault("The file has a header, but no rows below it.")),
        rows if rows > ROW_LIMIT => Err(Grid::too_long()),
        _ => Ok((headings, line)),
    }
}

/// A file holds dependencies if it has a source and a target column. If it also has names, as Archi's export does, it
/// must have known relationship types as well.
fn choose_schema<'a>(
    schemas: &'a [Schema],
    reading: &Reading,
    headings: &[String],
    rows: &[Row],
) -> Result<&'a Schema, Problem> {
    let of = |holds| schemas.iter().find(|schema| schema.holds == holds);
    let (items, dependencies) = match (reading.holds, of(Holds::Items).zip(of(Holds::Dependencies))) {
        (Some(holds), _) => {
            return of(holds).ok_or_else(|| fault(format!("This upload does not take {}.", holds.key())));
        }
        (None, None) => return Ok(&schemas[0]),
        (None, Some(both)) => both,
    };
    let is_said =
        |key: &str| items.target(key).is_none() && reading.matches.iter().any(|(_, target)| target == key);
    let (as_items, as_dependencies) =
        (columns::guess(headings, rows, items), columns::guess(headings, rows, dependencies));
    let position =
        |guessed: &Guessed, key: &str| guessed.columns.iter().position(|column| column.target == key);
    let has_ends =
        ["source", "target"].iter().all(|key| is_said(key) || position(&as_dependencies, key).is_some());
    let has_known_types = position(&as_dependencies, "type").zip(dependencies.target("type"));
    let has_known_types = has_known_types.is_some_and(|(position, target)| {
        columns::cells(rows, position).any(|cell| target.evidence.is_in(cell))
    });
    let has_names =
        position(&as_items, "name").is_some() || reading.matches.iter().any(|(_, target)| target == "name");
    Ok(if has_ends && (!has_names || has_known_types || is_said("source")) { dependencies } else { items })
}

/// When one shape is given for all rows, a column that is only called “Type” is left unmatched, unless its values are
/// names of shapes, such as another tool's.
fn keep_given_shape(guessed: &mut Guessed, rows: &[Row], schema: &Schema) {
    let is_own = |cell: &files::Cell| {
        schema.defaults.iter().any(|(_, name)| text::plain(name) == text::plain(cell.text()))
    };
    let is_foreign = |cell: &files::Cell| super::spellings::meaning("shape", cell.text()).is_some();
    for (position, column) in guessed.columns.iter_mut().enumerate() {
        let is_doubtful = column.target == "shape" && column.rank.is_some_and(|(is_weak, ..)| is_weak);
        if is_doubtful
            && !columns::cells(rows, position).any(is_foreign)
            && !columns::cells(rows, position).skip(1).all(is_own)
        {
            column.target.clear();
        }
    }
}

/// Applies the remembered matches, dropping those that no longer fit. Returns whether any was used.
fn apply_memory(earlier: Reading, reading: &mut Reading, guessed: &mut Guessed, schema: &Schema) -> bool {
    let exists = |key: &str| key.is_empty() || schema.target(key).is_some();
    let said = earlier.matches.into_iter().filter(|(_, target)| exists(target));
    let said: Vec<(usize, String)> = said
        .filter_map(|(heading, target)| {
            Some((columns::position_of(&heading, &guessed.columns).ok()?, target))
        })
        .collect();
    guessed.overrule(&said);
    let values: Vec<ValueMatch> = earlier.values.into_iter().filter(|value| exists(&value.field)).collect();
    let takes_shape =
        reading.shape.is_empty() && schema.defaults.iter().any(|(key, _)| *key == earlier.shape);
    let is_used = takes_shape || !said.is_empty() || !values.is_empty();
    if takes_shape {
        reading.shape = earlier.shape;
    }
    reading.values.splice(..0, values);
    is_used
}

/// Applies the uploader's matches, then normalizes `reading`: it lists every column, and names each target by key.
fn apply_reading(reading: &mut Reading, guessed: &mut Guessed, schema: &Schema) -> Result<(), Problem> {
    let key = |written: &str| {
        if written.is_empty() {
            Ok(String::new())
        } else {
            schema.target_called(written).map(|target| target.key.clone())
        }
    };
    let mut said = Vec::new();
    for position in (0..guessed.columns.len()).filter(|_| !reading.columns.is_empty()) {
        said.push((position, key(reading.columns.get(position).map_or("", String::as_str))?));
    }
    for (heading, target) in std::mem::take(&mut reading.matches) {
        said.push((columns::position_of(&heading, &guessed.columns)?, key(&target)?));
    }
    guessed.overrule(&said);
    reading.columns = guessed.columns.iter().map(|column| column.target.clone()).collect();
    for value in &mut reading.values {
        value.field = schema.target_called(&value.field)?.key.clone();
    }
    reading.values = ValueMap::new(&reading.values).matches();
    Ok(())
}

/// How to refer to a column: by its heading or, if that is ambiguous, by its number, as in `#3`.
fn name_of(position: usize, columns: &[Column]) -> String {
    let heading = &columns[position].heading;
    if columns::position_of(heading, columns) == Ok(position) {
        heading.clone()
    } else {
        format!("#{}", position + 1)
    }
}

fn positions(columns: &[Column]) -> HashMap<String, Vec<usize>> {
    let mut positions: HashMap<String, Vec<usize>> = HashMap::new();
    for (position, column) in columns.iter().enumerate().filter(|(_, column)| !column.target.is_empty()) {
        positions.entry(column.target.clone()).or_default().push(position);
    }
    positions.values_mut().for_each(|positions| positions.sort_by_key(|&position| columns[position].rank));
    positions
}

fn obstacle(columns: &[Column], schema: &Schema, grid: &Grid) -> Option<Problem> {
    let matched = |key: &str| columns.iter().filter(|column| column.target == key).collect::<Vec<_>>();
    let has_ids = !matched("id").is_empty()
        && grid
            .rows
            .iter()
            .any(|row| row.filled().any(|(_, cell)| cell.text().parse::<uuid::Uuid>().is_ok()));
    schema.targets.iter().find_map(|target| match matched(&target.key)[..] {
        [] if target.is_key && !has_ids => {
            let headings: Vec<String> = columns.iter().map(|column| text::quoted(&column.heading)).collect();
            let (label, headings) = (target.label.to_lowercase(), text::some_of(&headings, 8, "and"));
            Some(fault(format!("No column is matched to the {label}. Match one to “{}”, or head it so. The file has {headings}.", target.key)))
        }
        [first, second, ..] if !target.is_many => Some(fault(columns::same_meaning(&first.heading, &second.heading))),
        _ => None,
    })
}
