//! The URL paths of the pages. They are here because refusals and mail link to pages too.

use crate::{ChangeSetId, GroupId, ItemId, MemberId, NodeId, SubmissionId, UploadId, sharing::NodeKind};

/// The operator's console.
pub const CONSOLE: &str = "/operator";
/// Leads on to the page of Stripe's that a form has just asked for.
pub const TO_STRIPE: &str = "/stripe/onward";

/// A page or download directly below an organization, such as `groups` or `members.csv`.
pub fn section(slug: &str, name: &str) -> String {
    format!("/o/{slug}/{name}")
}

pub fn group(slug: &str, group: GroupId) -> String {
    format!("/o/{slug}/groups/{group}")
}

pub fn review(slug: &str, review: crate::ReviewId) -> String {
    format!("/o/{slug}/reviews/{review}")
}

pub fn upload(slug: &str, upload: UploadId) -> String {
    format!("/o/{slug}/uploads/{upload}")
}

pub fn home(slug: &str) -> String {
    format!("/o/{slug}")
}

pub fn members(slug: &str) -> String {
    format!("/o/{slug}/members")
}

/// The list of members, with the dialog for inviting open.
pub fn inviting(slug: &str) -> String {
    format!("/o/{slug}/members#invite-dialog")
}

pub fn member(slug: &str, member: MemberId) -> String {
    format!("/o/{slug}/members/{member}")
}

pub fn invitations(slug: &str) -> String {
    format!("/o/{slug}/invitations")
}

pub fn roles(slug: &str) -> String {
    format!("/o/{slug}/roles")
}

pub fn role(slug: &str, key: &str) -> String {
    format!("/o/{slug}/roles/{key}")
}

/// Where a member learns which role gives a privilege, and asks for it or gives it.
pub fn right(slug: &str, privilege: &str) -> String {
    format!("/o/{slug}/rights/{privilege}")
}

pub fn plan(slug: &str) -> String {
    format!("/o/{slug}/plan")
}

pub fn profile(slug: &str) -> String {
    format!("/o/{slug}/me")
}

pub fn teamspaces(slug: &str) -> String {
    format!("/o/{slug}/teamspaces")
}

/// The list of teamspaces, with the dialog for a new one open.
pub fn new_teamspace(slug: &str) -> String {
    format!("/o/{slug}/teamspaces#new-teamspace-dialog")
}

pub fn node(slug: &str, kind: NodeKind, node: NodeId) -> String {
    format!("/o/{slug}/{kind}s/{node}")
}

pub fn sharing(slug: &str, kind: NodeKind, id: NodeId) -> String {
    format!("{}/sharing", node(slug, kind, id))
}

pub fn shape(slug: &str, key: &str) -> String {
    format!("/o/{slug}/shapes/{key}")
}

pub fn item(slug: &str, item: ItemId) -> String {
    format!("/o/{slug}/items/{item}")
}

pub fn changes(slug: &str, set: ChangeSetId) -> String {
    format!("/o/{slug}/changes/{set}")
}

pub fn submission(slug: &str, submission: SubmissionId) -> String {
    format!("/o/{slug}/submissions/{submission}")
}

pub fn commit(slug: &str, commit: crate::CommitId) -> String {
    format!("/o/{slug}/commits/{commit}")
}

/// The path that redirects to the organization's single sign-on provider.
pub fn sso(slug: &str) -> String {
    format!("/sso/{slug}")
}

/// Where someone accepts or declines a membership that the organization's directory made.
pub fn join(slug: &str) -> String {
    format!("/join/{slug}")
}

pub fn invite(token: &str) -> String {
    format!("/invite/{token}")
}

/// `target` if it is a path on this site, so that `?next=` cannot lead elsewhere.
pub fn local(target: &str) -> Option<&str> {
    let sound = target.len() <= 2_000
        && target.starts_with('/')
        && !target.contains("//")
        && target.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'\\');
    sound.then_some(target)
}

#[cfg(test)]
mod tests {
    use super::local;

    #[test]
    fn only_paths_on_this_site_are_local() {
        assert_eq!(local("/o/acme/members?q=a%20b"), Some("/o/acme/members?q=a%20b"));
        for foreign in
            ["", "https://a.example", "//a.example", "/.//a.example", "/\\a.example", "/\t/a", "/é"]
        {
            assert_eq!(local(foreign), None, "{foreign:?}");
        }
    }
}
