-- A member's page counts the open invitations that they sent.
CREATE INDEX invitations_by_inviter ON invitations (organization_id, inviter_id, state, expires_at);
