//! The nodes and shares of an imported file. Nodes may be listed in any order.

use std::collections::HashMap;

use uuid::Uuid;
use wardroom_domain::{
    GroupId, MemberId, Problem,
    sharing::{FOLDER_DEPTH_LIMIT, Grantee, NodeKind, Share},
    text,
};

use super::steps::Steps;
use super::{
    format::{File, Node, each, listed_twice, parse_time},
    import::Known,
};
use crate::{
    Result,
    kernel::{access, tenant::Tenant, transaction::steps::Pace},
    organization::teamspaces::{self},
    storage::{files::fault, tables::node},
};

struct Tree<'a>(HashMap<&'a str, (&'a Node, Uuid)>);

impl Tree<'_> {
    fn get(&self, key: &str) -> Result<(&Node, Uuid), Problem> {
        self.0.get(key).copied().ok_or_else(|| fault(format!("There is no node {}.", text::quoted(key))))
    }

    /// The kinds of the node's ancestors, from the top.
    fn above(&self, node: &Node) -> Result<Vec<NodeKind>, Problem> {
        let mut kinds = Vec::new();
        let mut parent = node.parent.as_deref();
        while let Some(key) = parent {
            if kinds.len() > FOLDER_DEPTH_LIMIT {
                return Err(fault(format!(
                    "Its parents form a loop, or are more than {FOLDER_DEPTH_LIMIT} folders deep."
                )));
            }
            let (above, _) = self.get(key)?;
            kinds.insert(0, above.kind);
            parent = above.parent.as_deref();
        }
        Ok(kinds)
    }
}

pub(super) async fn add(steps: &Steps, tenant: &Tenant, file: &File, known: &Known) -> Result<()> {
    let mut tree = Tree(HashMap::new());
    each("nodes", &file.nodes, |entry| {
        match tree.0.insert(&entry.key, (entry, file.records.node(&entry.key))) {
            Some(_) => Err(listed_twice(&entry.key)),
            None => Ok(()),
        }
    })?;

    let mut trashed = Vec::new();
    let mut nodes = each("nodes", &file.nodes, |entry| {
        let above = tree.above(entry)?;
        entry.kind.check_place(&above)?;
        let guidelines = match &entry.guidelines {
            Some(_) if entry.kind != NodeKind::Teamspace => {
                return Err(fault("Only a teamspace has guidelines."));
            }
            Some(given) => given.read()?,
            None => Default::default(),
        };
        let (key, name) = (text::key("key", &entry.key)?, text::name("name", &entry.name)?);
        let id = tree.get(&entry.key)?.1;
        let row = node::Model {
            id,
            updated_at: file.records.updated_at.get(&id).copied().unwrap_or(tenant.now.0),
            description: text::description("description", &entry.description)?,
            parent_id: entry.parent.as_deref().map(|key| tree.get(key)).transpose()?.map(|(_, id)| id),
            ..teamspaces::new_node(tenant, entry.kind, key, name, known.member(&entry.owner)?)
                .with_guidelines(guidelines)
        };
        trashed.extend(
            entry.trashed.as_deref().map(parse_time).transpose()?.map(|at| (above.len(), row.id, at)),
        );
        Ok((above.len(), row))
    })?;
    nodes.sort_by_key(|(depth, _)| *depth);
    let nodes: Vec<node::Model> = nodes.into_iter().map(|(_, row)| row).collect();
    steps.write(&nodes, async |tx, rows| tx.locked().insert_nodes(rows).await).await?;
    // Trash the deepest nodes first, which is the order in which they must have been deleted.
    trashed.sort_by_key(|(depth, ..)| std::cmp::Reverse(*depth));
    let mut pace = Pace::new(&tenant.app);
    for (_, id, at) in trashed {
        let tx = steps.begin().await?;
        tx.locked().trash(id, at).await?;
        tx.commit_import_step().await?;
        pace.rest().await;
    }

    let mut seen = HashMap::<_, Vec<Share>>::new();
    let mut shares = each("shares", &file.shares, |entry| {
        let (node, node_id) = tree.get(&entry.node)?;
        node.kind.check_level(entry.level)?;
        let grantee = match (&entry.member, &entry.group) {
            (Some(email), None) => Grantee::Member(MemberId(known.member(email)?)),
            (None, Some(key)) => Grantee::Group(GroupId(known.group(key)?)),
            _ => return Err(fault("A share names either a member or a group.")),
        };
        let share = Share {
            grantee,
            level: entry.level,
            ends: entry.expires.as_deref().map(parse_time).transpose()?,
        };
        let others = seen.entry((node_id, grantee)).or_default();
        if !others.iter().all(|other| other.is_beneath(&share) || share.is_beneath(other)) {
            return Err(fault(format!(
                "They already have a share on “{}”; there can be only one, or a higher one that ends sooner.",
                node.key
            )));
        }
        others.push(share);
        Ok(access::new_share(tenant, node_id, share))
    })?;
    for (key, row) in super::records::share_keys(&shares).iter().zip(&mut shares) {
        row.id = file.records.shares.get(key).copied().unwrap_or(row.id);
    }
    steps.write(&shares, async |tx, rows| tx.locked().insert_shares(rows).await).await
}
