-- The commit that is being written into the repository in steps, and how many such commits have begun. While there is
-- one, the organization's other writes and its reads of the repository wait.
ALTER TABLE organizations ADD COLUMN applying_commit uuid;
ALTER TABLE organizations ADD COLUMN staged_commits bigint NOT NULL DEFAULT 0;
CREATE INDEX organizations_applying ON organizations (id) WHERE applying_commit IS NOT NULL;

-- An upload that is being applied, or was cut off. It is apart from the file, which each report of progress would
-- otherwise write again. `resumptions` is how often a worker has taken it up.
CREATE TABLE upload_runs (
    organization_id uuid NOT NULL,
    upload_id uuid NOT NULL,
    rows_done bigint NOT NULL,
    reported_at bigint NOT NULL,
    resumptions bigint NOT NULL,
    PRIMARY KEY (organization_id, upload_id),
    FOREIGN KEY (organization_id, upload_id) REFERENCES uploads ON DELETE CASCADE
);
INSERT INTO upload_runs
SELECT organization_id, id, rows_done, reported_at, 0 FROM uploads WHERE reported_at IS NOT NULL AND NOT applied;
ALTER TABLE uploads DROP COLUMN rows_done;
ALTER TABLE uploads DROP COLUMN reported_at;

-- Organizations take turns to have their mail sent.
CREATE INDEX mails_in_turn ON mails (state, organization_id, next_attempt_at, id);

-- A closed organization is being imported or erased, and exists for nobody else. An import that stops renewing
-- `importing_until` is erased too.
ALTER TABLE organizations ADD COLUMN closed_at bigint;
ALTER TABLE organizations ADD COLUMN importing_until bigint;
CREATE INDEX organizations_closed ON organizations (id) WHERE closed_at IS NOT NULL;

-- A review whose grants are being written or removed, a few at a time. Nobody sees it.
CREATE TABLE hidden_reviews (
    organization_id uuid NOT NULL,
    review_id uuid NOT NULL,
    hidden_at bigint NOT NULL,
    PRIMARY KEY (organization_id, review_id),
    FOREIGN KEY (organization_id, review_id) REFERENCES reviews ON DELETE CASCADE
);

-- The document's `externalId`, by which directories look a user up. The refresh of names fills it in.
ALTER TABLE scim_users ADD COLUMN lookup_id text;
CREATE INDEX scim_users_by_lookup_id ON scim_users (organization_id, lookup_id);

-- For counting the events of an area, and the members who have a second factor.
CREATE INDEX audit_events_by_kind ON audit_events (organization_id, kind, sequence);
CREATE INDEX accounts_with_second_factor ON accounts (id) WHERE has_second_factor;
