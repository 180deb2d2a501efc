//! The connection test: finds the tables, columns and relationship types that cannot be read.

use wardroom_domain::{privileges::Privilege, text};

use super::{
    RELATIONSHIPS, connection,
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

async fn findings(actor: &Actor, client: super::client::Client) -> Result<Vec<String>> {
    let (book, mut findings) = (shapes::load_book(actor).await?, Vec::new());
    let tables = book.shapes.iter().filter(|shape| !shape.table.is_empty());
    let tables = tables.map(|shape| (&*shape.name, &*shape.table, columns(&bound(shape))));
    for (what, table, columns) in
        tables.chain([("Dependencies", RELATIONSHIPS, vec!["parent", "child", "type"])])
    {
        let batch = unless_refused(client.list(table, "", &columns, 0, 20).await)?;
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
    Ok(findings)
}

/// A refusal is a finding; any other fault ends the test.
fn unless_refused<T>(attempt: Attempt<T>) -> Result<Result<T, String>> {
    match attempt {
        Ok(found) => Ok(Ok(found)),
        Err(fault @ (Fault::Refused(_) | Fault::NotFound)) => fault.into_words().map(Err),
        Err(fault) => Err(fault.into_error()),
    }
}
