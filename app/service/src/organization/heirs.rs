//! The new owner of teamspaces, folders or boards. Ownership alone opens nothing, so they may need a share, and they are told.

use wardroom_domain::{Timestamp, access::access, mail::MailTopic, paths, sharing::Level, text};

use crate::{
    Result,
    kernel::{
        access::SharesOf,
        index::{Index, NodeOrder, Set, Slot},
        tenant::Tenant,
        transaction::Transaction,
    },
    organization::{
        notices::{self, Voucher},
        sharing::{self, Addition},
    },
    storage::tables::member,
};

/// The most nodes that the mail names.
const NAMED: usize = 5;

/// For a node: the level that the heir's shares give, and the level that their roles leave of it.
fn level(
    tenant: &Tenant,
    index: &Index,
    heir: &member::Model,
) -> impl Fn(Slot) -> (Option<Level>, Option<Level>) {
    let (subject, now) = (index.subject_or_blank(heir), tenant.now);
    move |node| {
        access(&subject, &index.tree.path(node, SharesOf::Member(&subject)), now)
            .map_or((None, None), |it| (Some(it.given), it.level))
    }
}

/// Makes the heir an Editor of each of the topmost `nodes` where they have less. Returns the words that follow their name
/// if any were shared, and a warning if the actor may not share some.
pub(crate) async fn share(
    tx: &mut Transaction,
    heir: &member::Model,
    nodes: &Set,
) -> Result<(Option<String>, Option<String>)> {
    let missing = missing_shares(tx, heir, nodes).await?;
    let Addition { shared, refused } = sharing::add_all(tx, heir.id, missing).await?;
    let places = |count| (count > 0).then(|| text::count(count, "place"));
    Ok((
        places(shared).map(|places| format!("was made an Editor of {places}")),
        places(refused)
            .map(|places| format!("{} got no share of {places} that you may not share.", heir.name)),
    ))
}

async fn missing_shares(
    tx: &Transaction,
    heir: &member::Model,
    nodes: &Set,
) -> Result<Vec<(Slot, Level, Option<Timestamp>)>> {
    let index = tx.index().await?;
    let (nodes, level) = (nodes & index.tree.live(), level(tx, &index, heir));
    let is_topmost = |&node: &Slot| index.tree.upwards(node).skip(1).all(|above| !nodes.contains(above));
    let lacking = nodes.iter().filter(is_topmost).filter(|&node| level(node).0 < Some(Level::Editor));
    Ok(lacking.map(|node| (node, Level::Editor, None)).collect())
}

/// Mails the heir, naming only what they can open. Returns a sentence for the actor if there is something that they cannot.
pub(crate) async fn tell(
    tx: &Transaction,
    heir: &member::Model,
    nodes: &Set,
    previous: &member::Model,
) -> Result<Option<String>> {
    let index = tx.index().await?;
    let (nodes, level) = (nodes & index.tree.live(), level(tx, &index, heir));
    let open: Set = nodes.iter().filter(|&node| level(node).1.is_some()).collect();
    let closed = nodes.len() - open.len();
    if !nodes.is_empty() && heir.id != tx.member.id {
        let named = index.tree.nodes.sorted(&open, NodeOrder::KindAndName).take(NAMED);
        let mut names: Vec<String> =
            named.map(|(_, node)| format!("the {} {}", node.kind, node.name)).collect();
        let others = nodes.len() - names.len() as u64;
        names.extend(
            (others > 0).then(|| text::count(others, if names.is_empty() { "place" } else { "other place" })),
        );
        let lacking = if closed > 0 {
            " Owning alone opens nothing: for some, you still need a share or a role."
        } else {
            ""
        };
        let text = format!(
            "You now own {}, which belonged to {}.{lacking}",
            text::list(&names, "and"),
            previous.in_words()
        );
        let subject = format!("You have taken over from {}", previous.name);
        let mail = notices::notice(
            tx,
            MailTopic::Shares,
            subject,
            text,
            ("Open your teamspaces", paths::teamspaces(tx.slug())),
        );
        notices::send(tx, Voucher::of(tx).await?, vec![(heir, mail)]).await?;
    }
    let all = if closed == nodes.len() {
        "what they own now".to_owned()
    } else {
        format!("{} of what they own now", text::number(closed))
    };
    Ok((closed > 0).then(|| {
        format!("{} cannot open {all}: they lack a share, or a role that lets them view boards.", heir.name)
    }))
}
