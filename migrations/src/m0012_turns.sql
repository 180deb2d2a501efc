-- The commit that is being written into the repository in steps, and how many such commits have begun. While there is
-- one, the organization's other writes and its reads of the repository wait.
ALTER TABLE organizations ADD COLUMN applying_commit uuid;
ALTER TABLE organizations ADD COLUMN staged_commits bigint NOT NULL DEFAULT 0;
CREATE INDEX organizations_applying ON organizations (id) WHERE applying_commit IS NOT NULL;

-- How often a worker has taken the upload up again after it was cut off.
ALTER TABLE uploads ADD COLUMN resumptions bigint NOT NULL DEFAULT 0;
CREATE INDEX uploads_running ON uploads (reported_at) WHERE reported_at IS NOT NULL AND NOT applied;

-- Organizations take turns to have their mail sent.
CREATE INDEX mails_in_turn ON mails (state, organization_id, next_attempt_at, id);

-- A closed organization is being imported or erased, and exists for nobody else. An import that stops renewing
-- `importing_until` is erased too.
ALTER TABLE organizations ADD COLUMN closed_at bigint;
ALTER TABLE organizations ADD COLUMN importing_until bigint;
CREATE INDEX organizations_closed ON organizations (id) WHERE closed_at IS NOT NULL;
