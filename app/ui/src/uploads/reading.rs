//! How a table is read: its columns, its values and the options. They stand in one form with Apply, so that
//! what is applied is never other than what is on the screen.

use std::collections::BTreeMap;

use wardroom_domain::{
    items::notation::{DateOrder, DecimalMark},
    uploads::{Holds, Reading, ReadingForm, ValueRow},
};

use crate::{invitations::limit_check, prelude::*, roles::RoleSelect};

/// The prefix of each option that maps a value; the target follows it. An empty option leaves the value unmapped.
const MAPPED: &str = "=";

/// The values of `columns` in the file's order. The keys are `c0`, `c1`, …, by position in the file.
#[cfg(feature = "ssr")]
fn by_position(columns: &BTreeMap<String, String>) -> Vec<String> {
    (0..columns.len())
        .map(|position| columns.get(&format!("c{position}")).cloned().unwrap_or_default())
        .collect()
}

#[cfg(feature = "ssr")]
fn notation(decimal: &str, order: &str) -> Result<(Option<DecimalMark>, Option<DateOrder>), Failure> {
    let decimal = (!decimal.is_empty()).then(|| DecimalMark::parse("decimal", decimal)).transpose()?;
    Ok((decimal, (!order.is_empty()).then(|| DateOrder::parse("order", order)).transpose()?))
}

#[server(endpoint = "uploads/match")]
async fn match_columns(
    slug: String,
    upload: String,
    columns: BTreeMap<String, String>,
    #[server(default)] shape: String,
    #[server(default)] decimal: String,
    #[server(default)] order: String,
) -> Result<Done, Failure> {
    let (actor, (decimal, order)) = (actor(&slug).await?, notation(&decimal, &order)?);
    let matching = wardroom_domain::items::Matching { columns: by_position(&columns), shape, decimal, order };
    service::uploads::match_columns(&actor, upload.parse()?, matching).await?;
    Ok(Done::saying("The preview is up to date."))
}

/// Without `columns`, it applies the file as it was last previewed. `from` has a field and a value as JSON,
/// for each entry of `to`.
#[server(endpoint = "uploads/apply")]
pub async fn apply_upload(
    slug: String,
    upload: String,
    #[server(default)] shown: String,
    #[server(default)] act: String,
    #[server(default)] columns: BTreeMap<String, String>,
    #[server(default)] from: BTreeMap<String, String>,
    #[server(default)] to: BTreeMap<String, String>,
    #[server(default)] sheet: String,
    #[server(default)] header: String,
    #[server(default)] holds: String,
    #[server(default)] shape: String,
    #[server(default)] decimal: String,
    #[server(default)] order: String,
    #[server(default)] overwrite: bool,
    #[server(default)] create_groups: bool,
    #[server(default)] replace: bool,
    #[server(default)] role: String,
    limited: Option<bool>,
    #[server(default)] last_day: String,
) -> Result<Done, Failure> {
    use wardroom_domain::{Problem, uploads::ValueMatch};

    let (actor, upload) = (actor(&slug).await?, upload.parse()?);
    if !columns.is_empty() {
        let value = |(number, said): (&String, &String)| {
            let (field, from): (String, String) = serde_json::from_str(said).ok()?;
            Some(ValueMatch {
                field,
                from,
                to: to.get(number).and_then(|to| to.strip_prefix(MAPPED)).map(str::to_owned),
            })
        };
        let header = (!header.trim().is_empty()).then(|| header.trim().parse::<u64>()).transpose();
        let (decimal, order) = notation(&decimal, &order)?;
        let reading = Reading {
            header: header.map_err(|_| {
                Problem::invalid("header", "Enter the number of a line, or 0 if the file has no header.")
            })?,
            holds: (!holds.is_empty()).then(|| Holds::parse("holds", &holds)).transpose()?,
            columns: by_position(&columns),
            matches: Vec::new(),
            values: from.iter().filter_map(value).collect(),
            sheet,
            decimal,
            order,
            shape,
            overwrite,
            create_groups,
            replace,
            role,
            limited,
            last_day,
        };
        let is_preview = act == "preview" || shown.is_empty();
        match (service::uploads::read_again(&actor, upload, reading, is_preview).await?, is_preview) {
            (_, true) => return Ok(Done::saying("The preview is up to date.")),
            (true, _) => {
                return Ok(Done::warning(
                    "Nothing was applied yet, because you changed how the file is read. Look at the new preview, then apply it.",
                ));
            }
            (false, _) => {}
        }
    }
    Ok(match service::uploads::apply(&actor, upload, &shown).await? {
        true if service::uploads::is_running(&actor, upload).await? => Done::default(),
        true => Done::saying("The file has been applied."),
        false => Done::warning(
            "Nothing was applied: the organization has changed since the preview. Look at the new one.",
        ),
    })
}

/// `digest` is absent if there is nothing to apply. `outcome` stands right above the buttons.
pub fn form(
    upload: String,
    digest: Option<String>,
    form: ReadingForm,
    has_refusals: bool,
    outcome: AnyView,
) -> AnyView {
    let (can_apply, holds) = (digest.is_some(), form.reading.holds.unwrap_or(Holds::Items));
    let is_open = has_refusals || form.obstacle.is_some() || !form.hints.is_empty();
    view! {
        <Form id="apply" action=ApplyUpload::PATH>
            <Hidden name="upload" value=upload />
            <Hidden name="shown" value=digest.unwrap_or_default() />
            {(holds == Holds::Members).then(|| about_people(&form))}
            {columns(&form, holds, is_open)}
            {values(&form)}
            {form
                .is_outdated
                .then(|| {
                    view! {
                        <Check name="overwrite" value="true" checked=form.reading.overwrite>
                            <span>"Overwrite what has changed since this was exported"</span>
                            <span class="detail">
                                "Otherwise only what was edited in the file is applied."
                            </span>
                        </Check>
                    }
                })}
            {outcome}
            <div class="actions">
                <Submit label="Update the preview" act="preview" tone=Tone::Plain on_enter=true />
                {can_apply.then(|| view! { <Submit label="Apply" /> })}
            </div>
        </Form>
    }
    .into_any()
}

fn with_empty_option(none: &str, rest: Vec<(String, String)>) -> Vec<(String, String)> {
    [options(&[("", none)]), rest].concat()
}

fn about_people(ReadingForm { reading, defaults, is_limited, .. }: &ReadingForm) -> AnyView {
    let Reading { create_groups, replace, role, limited, last_day, .. } = reading.clone();
    let editor =
        defaults.iter().find(|(key, _)| key == "editor").map_or("Editor", |(_, name)| name).to_owned();
    let roles =
        with_empty_option(&editor, defaults.iter().filter(|(key, _)| key != "editor").cloned().collect());
    let is_limited = *is_limited;
    view! {
        <Card title="What the upload does">
            <div class="form">
                <div class="checks">
                    <Check name="create_groups" value="true" checked=create_groups>
                        <span>"Create the groups that the file names"</span>
                        <span class="detail">"Also one for each department."</span>
                    </Check>
                    <Check name="replace" value="true" checked=replace>
                        <span>"Replace what members have"</span>
                        <span class="detail">
                            "They lose the roles and groups that their row does not list."
                        </span>
                    </Check>
                </div>
                <div class="columns">
                    <RoleSelect
                        name="role"
                        label="Role of new people"
                        options=roles
                        value=role
                        hint="Where their row names none."
                    />
                    <Field
                        name="last_day"
                        label="Last day of new people"
                        kind="date"
                        value=last_day
                        hint="Optional; in UTC."
                        optional=true
                    />
                </div>
                {limit_check(is_limited, limited.is_some_and(|limited| limited != is_limited), &editor)}
            </div>
        </Card>
    }
    .into_any()
}

fn columns(form: &ReadingForm, holds: Holds, is_open: bool) -> AnyView {
    let Reading { sheet, header, columns, shape, decimal, order, .. } = form.reading.clone();
    let summary = format!(
        "Column matching: {} of {} used",
        columns.iter().filter(|key| !key.is_empty()).count(),
        columns.len()
    );
    let targets = with_empty_option("Leave it out", form.targets.clone());
    let column = |(position, ((label, sample), key)): (usize, ((String, String), String))| {
        view! { <Select name=format!("columns[c{position}]") label options=targets.clone() value=key hint=sample /> }
    };
    let sheets = match form.sheets.as_slice() {
        [] | [_] => view! { <Hidden name="sheet" value=sheet /> }.into_any(),
        all => view! {
            <Select
                name="sheet"
                label="Sheet"
                options={all.iter().map(|name| (name.clone(), name.clone())).collect()}
                value=sheet
            />
        }
        .into_any(),
    };
    let kinds = match holds {
        Holds::Members => view! { <Hidden name="holds" value=holds.key() /> }.into_any(),
        _ => {
            let label = if holds == Holds::Items {
                "Shape for rows without one"
            } else {
                "Type for rows without one"
            };
            view! {
                <Select
                    name="holds"
                    label="The rows are"
                    options=options(&Holds::OPTIONS[..2])
                    value=holds.key()
                />
                <Select
                    name="shape"
                    label
                    options=with_empty_option("None", form.defaults.clone())
                    value=shape
                />
            }
            .into_any()
        }
    };
    let found = if form.header == 0 {
        "None was found.".to_owned()
    } else {
        format!("Line {} was taken; 0 for none.", form.header)
    };
    view! {
        <details class="card disclosure" open=is_open>
            <summary>{summary}</summary>
            <div class="form">
                <div class="field-grid narrow">
                    {form.headings.iter().cloned().zip(columns).enumerate().map(column).collect_view()}
                </div>
                <div class="field-grid narrow ruled">
                    {sheets} {kinds}
                    <Field
                        name="header"
                        label="Line of the header"
                        value=header.map(|line| line.to_string()).unwrap_or_default()
                        hint=found
                        optional=true
                    />
                    {(holds == Holds::Items)
                        .then(|| {
                            view! {
                                <Select
                                    name="decimal"
                                    label="Decimal mark"
                                    options=with_empty_option(
                                        "As the file shows",
                                        options(DecimalMark::OPTIONS),
                                    )
                                    value=decimal.map_or("", DecimalMark::key)
                                />
                            }
                        })}
                    {(holds != Holds::Dependencies)
                        .then(|| {
                            view! {
                                <Select
                                    name="order"
                                    label="Dates"
                                    options=with_empty_option(
                                        "As the file shows",
                                        options(DateOrder::OPTIONS),
                                    )
                                    value=order.map_or("", DateOrder::key)
                                />
                            }
                        })}
                </div>
            </div>
        </details>
    }
    .into_any()
}

fn values(form: &ReadingForm) -> Option<AnyView> {
    let value = |(number, ValueRow { value, rows, unmapped }): (usize, ValueRow)| {
        let field =
            form.targets.iter().find(|(key, _)| *key == value.field).map_or(&value.field, |(_, label)| label);
        let field = field.split(" (").next().unwrap_or_default();
        let choices = form
            .choices
            .iter()
            .filter(|(key, _)| *key == value.field)
            .flat_map(|(_, choices)| choices.clone());
        let mut choices: Vec<_> = with_empty_option("Leave it out", choices.collect())
            .into_iter()
            .map(|(to, label)| (format!("{MAPPED}{to}"), label))
            .collect();
        let chosen = value.to.as_ref().map(|to| format!("{MAPPED}{to}")).unwrap_or_default();
        // A target that was set on the command line may be spelt differently from every choice, so it is added.
        choices.extend(
            value.to.filter(|_| choices.iter().all(|(to, _)| *to != chosen)).map(|to| (chosen.clone(), to)),
        );
        let (label, said) =
            (format!("{field}: {}", value.from), serde_json::json!([value.field, value.from]).to_string());
        view! {
            <Hidden name=format!("from[v{number}]") value=said />
            <Select
                name=format!("to[v{number}]")
                label
                options=with_empty_option(&unmapped, choices)
                value=chosen
                hint=text::count(rows, "row")
            />
        }
    };
    let refused =
        form.values.iter().filter(|row| row.value.to.is_none() && row.unmapped.starts_with("Refuse")).count();
    let summary = format!(
        "Values to map: {}{}",
        form.values.len(),
        if refused > 0 { format!(", of which {refused} unknown") } else { String::new() }
    );
    (!form.values.is_empty()).then(|| {
        view! {
            <details class="card disclosure" open={refused > 0}>
                <summary>{summary}</summary>
                <div class="form">
                    <div class="field-grid narrow">
                        {form.values.iter().cloned().enumerate().map(value).collect_view()}
                    </div>
                </div>
            </details>
        }
        .into_any()
    })
}
