//! Everything that can happen to an organization, with the ids that it concerns.

use serde::Serialize;
use wardroom_domain::{
    ChangeSetId, ColumnSetId, CommitId, GroupId, InvitationId, ItemId, MemberId, NodeId, RequestId, ReviewId,
    ReviewItemId, SubmissionId, TokenId, UploadId, sharing::Grantee,
};

macro_rules! kinds {
    ($($name:ident $key:literal $({ $($field:ident: $type:ty),* })?,)*) => {
        /// Serializes as its ids alone. The keys are stored in the audit log, and must not change.
        #[derive(Serialize)]
        #[serde(untagged)]
        pub(crate) enum EventKind {
            $($name $({ $($field: $type),* })?,)*
        }

        impl EventKind {
            /// The stored key. The part before the dot is the event's area in the log's filter.
            pub fn key(&self) -> &'static str {
                match self {
                    $(Self::$name { .. } => $key,)*
                }
            }
        }

        #[cfg(test)]
        const KEYS: &[&str] = &[$($key),*];
    };
}

kinds! {
    MemberJoined "member.joined" { member: MemberId, invitation: InvitationId },
    MemberProvisioned "member.provisioned" { member: MemberId },
    MemberClaimed "member.claimed" { member: MemberId },
    MemberRenamed "member.renamed" { member: MemberId },
    MemberSuspended "member.suspended" { members: Vec<MemberId> },
    MemberRestored "member.restored" { members: Vec<MemberId> },
    LastDayChanged "member.last_day_changed" { member: MemberId },
    RolesChanged "member.roles_changed" { members: Vec<MemberId> },
    AccessCopied "member.access_copied" { member: MemberId, from: MemberId },
    GroupsChanged "member.groups_changed" { member: MemberId },
    IntentionDismissed "member.intention_dismissed" { members: Vec<MemberId> },
    MembersUploaded "member.uploaded" { members: Vec<MemberId> },
    MemberRemoved "member.removed" { member: MemberId },
    MemberLeft "member.left" { member: MemberId },

    InvitationsSent "invitation.sent" { invitations: Vec<InvitationId> },
    InvitationsResent "invitation.resent" { invitations: Vec<InvitationId> },
    InvitationChanged "invitation.changed" { invitation: InvitationId, node: NodeId },
    InvitationsRevoked "invitation.revoked" { invitations: Vec<InvitationId> },

    GroupCreated "group.created" { group: GroupId },
    GroupChanged "group.changed" { group: GroupId },
    GroupJoined "group.joined" { group: GroupId, members: Vec<MemberId> },
    GroupLeft "group.left" { group: GroupId, members: Vec<MemberId> },
    GroupDeleted "group.deleted" { group: GroupId },

    RoleCreated "role.created" { role: String },
    RoleChanged "role.changed" { role: String },
    RoleReset "role.reset" { role: String },
    RoleDeleted "role.deleted" { role: String },
    PrivilegeCreated "privilege.created" { privilege: String },
    PrivilegeChanged "privilege.changed" { privilege: String },
    PrivilegeDeleted "privilege.deleted" { privilege: String },
    DataModelUploaded "data_model.uploaded",

    NodeCreated "node.created" { node: NodeId },
    NodeChanged "node.changed" { node: NodeId },
    GuidelinesChanged "node.guidelines_changed" { node: NodeId },
    NodeMoved "node.moved" { node: NodeId, parent: NodeId },
    NodeTransferred "node.transferred" { node: NodeId, owner: MemberId },
    NodeDeleted "node.deleted" { node: NodeId },
    NodeRestored "node.restored" { node: NodeId },
    NodesDestroyed "node.destroyed" { nodes: Vec<NodeId> },
    BoardEdited "board.edited" { node: NodeId },
    ShareGiven "share.given" { node: NodeId, grantee: Grantee },
    ShareRemoved "share.removed" { node: NodeId, grantee: Grantee },

    ShapesChanged "shape.changed",
    ColumnSetSaved "shape.columns_saved" { column_set: ColumnSetId },
    ColumnSetDeleted "shape.columns_deleted" { column_set: ColumnSetId },

    ChangesProposed "change.proposed" { change_set: ChangeSetId },
    ChangesUploaded "change.uploaded" { upload: UploadId },
    ChangesDiscarded "change.discarded" { change_set: ChangeSetId },
    ConflictResolved "change.resolved" { change_set: ChangeSetId, item: ItemId },
    ChangesSubmitted "change.submitted" { change_set: ChangeSetId, submission: SubmissionId },
    SubmissionCommented "change.commented" { submission: SubmissionId },
    SubmissionDecided "change.decided" { submission: SubmissionId },
    ChangesCommitted "change.committed" { change_set: ChangeSetId, commit: CommitId },
    CommitStopped "change.commit_stopped" { commit: CommitId },
    CommitRetried "change.commit_retried" { commit: CommitId },
    CommitGivenUp "change.commit_given_up" { commit: CommitId },
    CommitFinished "change.commit_finished" { commit: CommitId },

    RequestMade "request.made" { request: RequestId, member: MemberId },
    RequestGranted "request.granted" { request: RequestId, member: MemberId },
    RequestMet "request.met" { request: RequestId, member: MemberId },
    RequestWithdrawn "request.withdrawn" { request: RequestId, member: MemberId },
    RequestDeclined "request.declined" { request: Option<RequestId> },
    ReviewStarted "review.started" { review: ReviewId },
    ReviewDecided "review.decided" { review: ReviewId, items: Vec<ReviewItemId> },
    ReviewSignedOff "review.signed_off" { review: ReviewId },
    ReviewCancelled "review.cancelled" { review: ReviewId },
    SignedIn "sign_in.began" { member: MemberId },
    SignInsEnded "sign_in.ended" { member: MemberId },
    ViewAsBegan "view_as.began" { member: MemberId },
    ViewAsEnded "view_as.ended" { member: MemberId },

    TokenCreated "connection.token_created" { token: TokenId },
    TokenRevoked "connection.token_revoked" { token: TokenId },
    CredentialsEnded "connection.credentials_ended" { member: MemberId, tokens: Vec<TokenId> },
    StartingRoleChanged "connection.starting_role_changed" { role: String },
    SsoConfigured "connection.sso_configured",
    SsoRequired "connection.sso_required",
    SsoLinked "connection.sso_linked" { member: MemberId },
    SsoReset "connection.sso_reset",
    SsoRemoved "connection.sso_removed",
    ServiceNowConnected "connection.changed",
    ServiceNowDisconnected "connection.removed",
    ServiceNowAccountLinked "connection.linked" { member: MemberId },
    ServiceNowAccountUnlinked "connection.unlinked" { member: MemberId },
    RolesFollowed "connection.roles_followed",
    SyncOrdered "connection.sync_ordered",
    Synced "connection.synced",
    MissingRecordsForgotten "connection.forgot",

    PlanChanged "plan.changed",
    PlanRepriced "plan.repriced",
    PlanChosen "plan.chosen",
    PaymentChanged "plan.payment_changed",
    PortalOpened "plan.portal_opened",
    OrganizationCreated "organization.created",
    OrganizationImported "organization.imported",
    OrganizationChanged "organization.changed",
    SettingChanged "organization.setting_changed",
    OrganizationSuspended "organization.suspended",
    OrganizationResumed "organization.resumed",
    OrganizationDeleted "organization.deleted",
    OrganizationRestored "organization.restored",
}

impl EventKind {
    /// Whether counts that were cached may be wrong afterwards. A board is edited with every drag, and none rests on it.
    pub fn voids_counts(&self) -> bool {
        !matches!(self, Self::BoardEdited { .. } | Self::SignedIn { .. })
    }

    /// Whether `before` and `after` show all that such an event can change, besides access. If they are equal and access is
    /// as it was, nothing has happened.
    pub fn has_whole_snapshots(&self) -> bool {
        use EventKind::*;
        matches!(
            self,
            RolesChanged { .. }
                | GroupChanged { .. }
                | RoleChanged { .. }
                | RoleReset { .. }
                | PrivilegeChanged { .. }
                | NodeChanged { .. }
                | GuidelinesChanged { .. }
                | NodeMoved { .. }
                | NodeTransferred { .. }
                | ShareGiven { .. }
                | StartingRoleChanged { .. }
                | PlanChanged
                | OrganizationChanged
                | SettingChanged
        )
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::KEYS;

    #[test]
    fn each_kind_has_its_own_key_in_an_area_that_the_log_can_filter_by() {
        assert_eq!(KEYS.iter().collect::<BTreeSet<_>>().len(), KEYS.len());
        let areas: BTreeSet<&str> = KEYS.iter().map(|key| key.split_once('.').unwrap().0).collect();
        assert_eq!(areas, wardroom_domain::audit::AREAS.iter().map(|(area, _)| *area).collect());
    }
}
