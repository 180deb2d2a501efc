CREATE TABLE servicenow_connections (
    organization_id uuid NOT NULL PRIMARY KEY REFERENCES organizations ON DELETE CASCADE,
    url text NOT NULL,
    method text NOT NULL,
    username text NOT NULL,
    sealed_secret text NOT NULL,
    -- JSON: where reading the instance stands.
    sync text NOT NULL,
    sync_due_at bigint NOT NULL,
    -- When a worker should next look, and the time before which the instance wants no request.
    due_at bigint NOT NULL,
    paused_until bigint NOT NULL,
    -- One worker at a time reads and writes for an organization.
    lease uuid,
    leased_until bigint NOT NULL
);
CREATE INDEX servicenow_connections_by_due ON servicenow_connections (due_at);

CREATE TABLE servicenow_accounts (
    organization_id uuid NOT NULL REFERENCES servicenow_connections ON DELETE CASCADE,
    member_id uuid NOT NULL,
    username text NOT NULL,
    sealed_secret text NOT NULL,
    PRIMARY KEY (organization_id, member_id),
    FOREIGN KEY (organization_id, member_id) REFERENCES members ON DELETE CASCADE
);

-- Which item or dependency mirrors which record. Several records can stand for one dependency.
CREATE TABLE servicenow_records (
    organization_id uuid NOT NULL REFERENCES servicenow_connections ON DELETE CASCADE,
    sys_id text NOT NULL,
    table_name text NOT NULL,
    subject_id uuid NOT NULL,
    -- The number of the last sync that met or looked for it.
    pass bigint NOT NULL,
    missing boolean NOT NULL,
    PRIMARY KEY (organization_id, sys_id)
);
CREATE INDEX servicenow_records_by_subject ON servicenow_records (organization_id, subject_id);
CREATE INDEX servicenow_records_by_pass ON servicenow_records (organization_id, pass);

-- The assignments that came from ServiceNow. Assigning the role by hand replaces the row that this
-- refers to, and so makes it a local one.
CREATE TABLE servicenow_roles (
    organization_id uuid NOT NULL,
    member_id uuid NOT NULL,
    role_key text NOT NULL,
    PRIMARY KEY (organization_id, member_id, role_key),
    FOREIGN KEY (organization_id, member_id, role_key) REFERENCES member_roles ON DELETE CASCADE
);

-- For a commit to an outside repository: the member whose own credentials it uses, if any, the account's
-- name there, the failures in a row, and when to try next.
ALTER TABLE commits ADD COLUMN credentials_of uuid;
ALTER TABLE commits ADD COLUMN account text NOT NULL DEFAULT '';
ALTER TABLE commits ADD COLUMN failures bigint NOT NULL DEFAULT 0;
ALTER TABLE commits ADD COLUMN due_at bigint NOT NULL DEFAULT 0;
CREATE INDEX commits_by_state ON commits (organization_id, state);

CREATE TABLE commit_steps (
    organization_id uuid NOT NULL,
    commit_id uuid NOT NULL,
    position bigint NOT NULL,
    subject_id uuid NOT NULL,
    kind text NOT NULL,
    title text NOT NULL,
    state text NOT NULL,
    reason text NOT NULL,
    PRIMARY KEY (organization_id, commit_id, position),
    FOREIGN KEY (organization_id, commit_id) REFERENCES commits ON DELETE CASCADE
);
