//! Changes for someone who joins a team or moves to another, each in one step with one preview.

use std::collections::BTreeSet;

use serde_json::json;
use wardroom_domain::{
    GroupId, MemberId, Problem, Timestamp, access::Holding, privileges::Privilege, sharing::Grantee, text,
};

use crate::{
    Actor, Error, Result,
    kernel::{
        access,
        audit::{Event, EventKind},
        load,
        transaction::Transaction,
    },
    organization::{
        groups::Catalogue,
        memberships,
        picker::{self, Wanted},
        sharing::{self, Addition},
    },
};

/// The most groups that one step leaves.
const LEFT_LIMIT: usize = 500;

fn named(verb: &str, noun: &str, names: &[String]) -> Option<String> {
    let plural = if names.len() == 1 { "" } else { "s" };
    (!names.is_empty()).then(|| format!("{verb}the {noun}{plural} {}", text::some_of(names, 8, "and")))
}

/// Adds the colleague's own roles, groups and shares, with their ends. It takes nothing away, and leaves out the shares that
/// the actor may not give. Returns what was done, in words.
pub async fn copy_access(actor: &Actor, id: MemberId, colleague: &str) -> Result<String> {
    let mut tx = Transaction::begin(actor, Privilege::ViewUserManagement).await?;
    let (member, model) =
        (load::member(&tx, id).await?, picker::choose(&tx, "like", colleague, Wanted::Members).await?);
    let model = model.member().filter(|model| model.id != member.id);
    let model = model.ok_or_else(|| Problem::invalid("like", "Choose another member."))?;
    let (index, targeted) = (tx.index().await?, tx.target_member(&member).await?);
    let [has, wants] = [&member, model].map(|row| index.subject_or_blank(row));

    let (tree, grantee) = (&index.tree, Grantee::Member(wants.id));
    let nodes = tree.ever_shared_with(grantee) & tree.live();
    let shares = nodes.iter().flat_map(|node| {
        tree.shares_to(node, grantee).iter().map(move |(share, _)| (node, share.level, share.ends))
    });
    let shares = shares.filter(|&(.., ends)| tx.now.is_before(ends)).collect();
    let Addition { shared, refused } = sharing::add_all(&mut tx, member.id, shares).await?;

    let (mut roles, mut groups) = (Vec::new(), Vec::new());
    for grant in wants.grants(tx.now).filter(|grant| grant.holding.group.is_none()) {
        let Holding { role, ends, .. } = &grant.holding;
        if !has.is_assigned(role, ends.unwrap_or(Timestamp(i64::MAX)).plus(-1)) {
            memberships::assign(&tx, &targeted, role, *ends).await?;
            roles.push(
                grant.role_name.clone() + &ends.map(|ends| format!(" until {ends}")).unwrap_or_default(),
            );
        }
    }
    for group in wants.groups.iter().filter(|group| has.group(group.id).is_none()) {
        memberships::join(&mut tx, &targeted, group.id.0).await?;
        groups.push(group.name.clone());
    }

    let shared = (shared > 0).then(|| format!("shares in {}", text::count(shared, "place")));
    let given: Vec<String> =
        [named("", "role", &roles), named("", "group", &groups), shared].into_iter().flatten().collect();
    let left_out = match refused {
        0 => String::new(),
        places => format!(". Left out: {} that you may not share", text::count(places, "place")),
    };
    if given.is_empty() {
        let message = format!(
            "{} has all that you can give of what {} has. Nothing has changed{left_out}.",
            member.name, model.name
        );
        return Err(Problem::conflict(message).into());
    }
    let summary =
        format!("Gave {} what {} has: {}{left_out}", member.in_words(), model.in_words(), given.join("; "));
    let event = Event::new(EventKind::AccessCopied { member: id, from: wants.id }, &summary);
    tx.commit_once_confirmed(event.after(json!({ "roles": roles, "groups": groups }))).await?;
    Ok(summary)
}

/// `join` has the groups' names or keys, with semicolons between. Returns what was done, in words.
pub async fn change_groups(actor: &Actor, id: MemberId, leave: &[GroupId], join: &str) -> Result<String> {
    let mut tx = Transaction::begin(actor, Privilege::ViewUserManagement).await?;
    let member = load::member(&tx, id).await?;
    if leave.len() > LEFT_LIMIT {
        return Err(Problem::invalid("leave", format!("Tick at most {LEFT_LIMIT} groups.")).into());
    }
    let (catalogue, targeted) = (Catalogue::load(&tx).await?, tx.target_member(&member).await?);
    let join = text::long("join", "list of groups", join, text::DESCRIPTION_LIMIT)?;
    let join = catalogue.lookup().list(&join).map_err(|problem| problem.at("join"))?;
    if leave.iter().any(|group| join.contains(&group.0)) {
        return Err(Problem::invalid("join", "They cannot join a group that they are to leave.").into());
    }
    let names = async |tx: &Transaction| {
        Ok::<_, Error>(BTreeSet::from_iter(
            access::subject_of(tx, &member).await?.groups.into_iter().map(|group| group.name),
        ))
    };
    let before = names(&tx).await?;
    for &group in leave {
        let group = load::group(&tx, group).await?;
        tx.remove_from_group(&targeted, group.id).await?;
    }
    for group in join {
        memberships::join(&mut tx, &targeted, group).await?;
    }
    let after = names(&tx).await?;
    let parts = [
        named("out of ", "group", &Vec::from_iter(&before - &after)),
        named("into ", "group", &Vec::from_iter(&after - &before)),
    ];
    let parts: Vec<String> = parts.into_iter().flatten().collect();
    if parts.is_empty() {
        return Err(Problem::conflict("Their groups are like that already. Nothing has changed.").into());
    }
    let summary = format!("Moved {} {}", member.in_words(), parts.join(", and "));
    let event = Event::new(EventKind::GroupsChanged { member: id }, &summary);
    tx.commit_once_confirmed(event.before(json!({ "groups": before })).after(json!({ "groups": after })))
        .await?;
    Ok(summary)
}
