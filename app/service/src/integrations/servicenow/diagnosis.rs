//! The connection test: finds the tables, columns and relationship types that cannot be read, and a wrong time zone.

use std::collections::HashMap;

use wardroom_domain::{Timestamp, privileges::Privilege, text};

use super::{
    RELATIONSHIP_TYPES, RELATIONSHIPS,
    classes::CLASSES,
    client::{Client, Row, cell, is_sys_id, updated_since},
    connection,
    fault::{Attempt, Fault},
    mirror::{Types, bound, columns},
};
use crate::{Actor, Result, landscape::shapes};

/// Returns one sentence for each problem found. The test only reads, so it cannot check the ACLs for writing.
pub async fn test(actor: &Actor) -> Result<Vec<String>> {
    actor.require(Privilege::ViewCommunicationChannels).await?;
    actor.check_not_impersonating()?;
    let instance = connection::required(actor).await?;
    instance.check_not_paused(actor.now)?;
    instance.note_rate_limit(actor, findings(actor, instance.client(actor)?).await).await
}

async fn findings(actor: &Actor, client: Client) -> Result<Vec<String>> {
    let (book, mut findings) = (shapes::load_book(actor).await?, Vec::new());
    let tables = book.shapes.iter().filter(|shape| !shape.table.is_empty());
    let tables = tables.map(|shape| (&*shape.name, &*shape.table, columns(&bound(shape))));
    let (mut seen, mut overlap) = (HashMap::new(), false);
    for (what, table, columns) in
        tables.chain([("Dependencies", RELATIONSHIPS, vec!["parent", "child", "type"])])
    {
        let batch = unless_refused(client.list(table, "", &columns, 0, 20).await)?;
        for row in batch.iter().flat_map(|batch| &batch.rows) {
            overlap |= seen.insert(cell(row, "sys_id").to_owned(), table).is_some_and(|other| other != table);
        }
        findings.extend(match batch {
            Err(reason) => Some(format!("{what}: the table {table} cannot be read. {reason}")),
            Ok(batch) if batch.rows.is_empty() => batch
                .total
                .filter(|&total| total > 0)
                .map(|_| format!("{what}: ACLs hide the first rows of {table} from this account.")),
            Ok(batch) => {
                let absent =
                    columns.iter().filter(|column| batch.rows.iter().all(|row| !row.contains_key(**column)));
                let absent: Vec<String> = absent.map(|column| (*column).to_owned()).collect();
                (!absent.is_empty())
                    .then(|| format!("{what}: {table} has no readable column {}.", text::list(&absent, "or")))
            }
        });
    }
    match unless_refused(Types::fetch(&client).await)? {
        Err(reason) => findings.push(format!("The relationship types cannot be read. {reason}")),
        Ok(types) => {
            let unknown = book.relationships.iter().filter(|kind| types.id_of(&book, &kind.key).is_none());
            findings.extend(
                unknown.map(|kind| {
                    format!("ServiceNow has no relationship type {}::{}.", kind.name, kind.reverse)
                }),
            );
        }
    }
    if overlap
        && !unless_refused(client.list(CLASSES, "", &["name"], 0, 20).await)?
            .is_ok_and(|it| !it.rows.is_empty())
    {
        findings.push(format!("Some bound tables extend others, but {CLASSES} cannot be read. A record of a subclass may get the shape of a farther ancestor."));
    }
    if unless_refused(reads_times_as_utc(&client).await)? == Ok(false) {
        findings.push("ServiceNow does not read the times in a query as UTC, so a sync can miss changes for a day. Set the integration user’s time zone to UTC.".to_owned());
    }
    Ok(findings)
}

/// Asks for one record by its own time of change, which replies give in UTC. True unless it shows otherwise.
async fn reads_times_as_utc(client: &Client) -> Attempt<bool> {
    let rows = client.list(RELATIONSHIP_TYPES, "", &["sys_updated_on"], 0, 20).await?.rows;
    let dated = |row: &Row| {
        let changed = Timestamp::from_rfc3339(&format!("{}Z", cell(row, "sys_updated_on").replace(' ', "T")));
        Some((cell(row, "sys_id").to_owned(), changed?)).filter(|(id, _)| is_sys_id(id))
    };
    let Some((id, changed)) = rows.iter().find_map(dated) else { return Ok(true) };
    let mut is_found = [false; 3];
    // No zone is 15 hours ahead, so a record that is found even then shows only that the condition was dropped.
    for (later, is_found) in [0, 60, 15 * 3_600].into_iter().zip(&mut is_found) {
        let query = format!("sys_id={id}^{}", updated_since(changed.plus(later)));
        let rows = client.list(RELATIONSHIP_TYPES, &query, &["name"], 0, 20).await?.rows;
        *is_found = rows.iter().any(|row| cell(row, "sys_id") == id);
    }
    Ok(matches!(is_found, [true, false, _] | [true, true, true]))
}

/// A refusal is a finding; any other fault ends the test.
fn unless_refused<T>(attempt: Attempt<T>) -> Result<Result<T, String>> {
    match attempt {
        Ok(found) => Ok(Ok(found)),
        Err(fault @ (Fault::Refused(_) | Fault::NotFound)) => fault.into_words().map(Err),
        Err(fault) => Err(fault.into_error()),
    }
}
