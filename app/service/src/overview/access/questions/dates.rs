//! Who has been idle, and what ends soon.

use sea_orm::{ColumnTrait, QueryFilter};
use wardroom_domain::{
    Problem, Timestamp,
    paging::Listing,
    questions::{Cell, Report, ReportRow, Topic},
    sharing::Grantee,
    text,
};

use super::{Extent, headings, row};
use crate::{
    Actor, Result,
    kernel::{
        access::Members,
        index::{Member, MemberOrder, Slot},
        sight::Sight,
    },
    storage::tables::api_token,
};

const DAY_LIMIT: u16 = 3_650;

/// The option `days`, and the seconds in them.
fn days(topic: Topic, listing: &Listing) -> Result<(String, i64), Problem> {
    let days = listing.option("days").map_or(Some(topic.days()), |typed| typed.trim().parse().ok());
    let days = days.filter(|days| (1..=DAY_LIMIT).contains(days));
    let days = days
        .ok_or_else(|| Problem::invalid("days", format!("Enter a number of days from 1 to {DAY_LIMIT}.")))?;
    Ok((text::count(days.into(), "day"), i64::from(days) * Timestamp::DAY))
}

pub(super) async fn idle(actor: &Actor, listing: &Listing, extent: Extent<'_>) -> Result<Report> {
    let (days, seconds) = days(Topic::Idle, listing)?;
    let since = actor.now.0 - seconds;
    let used =
        actor.find(api_token::Entity).filter(api_token::Column::LastUsedAt.gt(since)).all(&actor.db).await?;
    let active = Members::all(actor).await?.active();
    let by_token = active.clone().with_ids(used.iter().filter_map(|token| token.member_id));
    let members = active.except(&by_token);
    let idle =
        members.sorted(MemberOrder::LongestIdle).take_while(|member| member.row.last_active_at <= since);
    let idle: Vec<&Member> = idle.filter(|member| member.row.joined_at <= since).collect();
    let line = |member: &Member| {
        let mut roles: Vec<String> =
            members.index.subject(member).grants(actor.now).map(|it| it.role_name.clone()).collect();
        roles.dedup();
        let last = match member.row.last_active_at {
            0 => Cell::Text("Never".to_owned()),
            at => Cell::Moment(Timestamp(at)),
        };
        row(
            &members.index,
            &member.row,
            vec![last, Cell::Moment(Timestamp(member.row.joined_at)), Cell::Text(roles.join(", "))],
        )
    };
    Ok(Report {
        title: format!("Who has been idle for {days}"),
        remark: "It leaves out those who are suspended, who joined in that time, or whose API token was used in it.".to_owned(),
        moment: None,
        headings: headings(&["Last active", "Joined", "Roles"]),
        rows: extent.rows(idle.len() as u64, idle.into_iter(), line),
    })
}

enum Ending<'a> {
    Membership,
    Role(&'a str),
    Share(Slot, &'static str),
}

pub(super) async fn ending(actor: &Actor, listing: &Listing, extent: Extent<'_>) -> Result<Report> {
    let (days, seconds) = days(Topic::Ending, listing)?;
    let (period, index, sight) =
        (actor.now.plus(1)..=actor.now.plus(seconds), actor.index().await?, Sight::of(actor).await?);
    let (people, tree, mut found) = (&index.people, &index.tree, Vec::new());
    let members = people.ending(&period);
    for (_, member) in people.members.sorted(&members, MemberOrder::Name) {
        let holder = Grantee::Member(member.row.person().id);
        found.extend(member.row.ends_at.map(|ends| (Timestamp(ends), holder, Ending::Membership)));
        found.extend(
            member
                .assignments()
                .iter()
                .filter_map(|(role, ends)| Some(((*ends)?, holder, Ending::Role(role)))),
        );
    }
    for node in tree.live() {
        let shares = tree.shares(node).iter();
        found.extend(shares.filter_map(|(share, _)| {
            Some((share.ends?, share.grantee, Ending::Share(node, share.level.label())))
        }));
    }
    found.retain(|(ends, ..)| period.contains(ends));
    found.sort_by_key(|&(ends, ..)| ends);
    let line = |(ends, holder, what): (Timestamp, Grantee, Ending<'_>)| {
        let what = match what {
            Ending::Membership => "Their membership".to_owned(),
            Ending::Role(key) => format!("The role {}", actor.book().reference(key).name),
            Ending::Share(node, level) => format!("{level} on {}", sight.place(tree, node)),
        };
        let (member, what) = match holder {
            Grantee::Member(id) => (people.members.with_id(id.0), what),
            Grantee::Group(id) => {
                let group = people.groups.with_id(id.0).map(|group| &*group.row.name).unwrap_or_default();
                (None, format!("{what}, for the group {group}"))
            }
        };
        ReportRow {
            person: member.map(|member| (member.row.person(), true)),
            cells: vec![Cell::Text(what), Cell::End(ends)],
        }
    };
    Ok(Report {
        title: format!("What ends in the next {days}"),
        remark: "Memberships, roles and shares, the soonest first.".to_owned(),
        moment: None,
        headings: headings(&["What", "Ends"]),
        rows: extent.rows(found.len() as u64, found.into_iter(), line),
    })
}
