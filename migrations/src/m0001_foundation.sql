CREATE TABLE accounts (
    id uuid NOT NULL PRIMARY KEY,
    email text NOT NULL UNIQUE,
    name text NOT NULL,
    password_hash text,
    -- A sign-in records this and is void once it differs.
    credentials_version bigint NOT NULL,
    verified_at bigint,
    created_at bigint NOT NULL
);

CREATE TABLE account_events (
    id uuid NOT NULL PRIMARY KEY,
    account_id uuid NOT NULL REFERENCES accounts ON DELETE CASCADE,
    at bigint NOT NULL,
    kind text NOT NULL,
    summary text NOT NULL
);
CREATE INDEX account_events_by_account ON account_events (account_id, at);

CREATE TABLE sign_ins (
    id_hash text NOT NULL PRIMARY KEY,
    account_id uuid REFERENCES accounts ON DELETE CASCADE,
    data text NOT NULL,
    created_at bigint NOT NULL,
    expires_at bigint NOT NULL
);
CREATE INDEX sign_ins_by_account ON sign_ins (account_id);
CREATE INDEX sign_ins_by_expiry ON sign_ins (expires_at);

CREATE TABLE throttles (
    key_hash text NOT NULL PRIMARY KEY,
    attempts bigint NOT NULL,
    window_ends_at bigint NOT NULL
);

CREATE TABLE organizations (
    id uuid NOT NULL PRIMARY KEY,
    slug text NOT NULL UNIQUE,
    name text NOT NULL,
    plan text NOT NULL,
    strict_separation boolean NOT NULL,
    created_at bigint NOT NULL
);

CREATE TABLE members (
    organization_id uuid NOT NULL REFERENCES organizations ON DELETE CASCADE,
    id uuid NOT NULL,
    account_id uuid NOT NULL REFERENCES accounts,
    -- The name is the organization's own; the address is a copy of the account's.
    name text NOT NULL,
    email text NOT NULL,
    search_text text NOT NULL,
    suspended boolean NOT NULL,
    intended_role text,
    joined_at bigint NOT NULL,
    PRIMARY KEY (organization_id, id),
    UNIQUE (account_id, organization_id),
    UNIQUE (organization_id, email)
);
CREATE INDEX members_by_name ON members (organization_id, search_text);
CREATE INDEX members_by_state ON members (organization_id, suspended);

CREATE TABLE custom_privileges (
    organization_id uuid NOT NULL REFERENCES organizations ON DELETE CASCADE,
    key text NOT NULL,
    label text NOT NULL,
    description text NOT NULL,
    PRIMARY KEY (organization_id, key)
);

CREATE TABLE roles (
    organization_id uuid NOT NULL REFERENCES organizations ON DELETE CASCADE,
    key text NOT NULL,
    name text NOT NULL,
    description text NOT NULL,
    -- Keys, separated by spaces: roles are only ever read and checked all together.
    includes text NOT NULL,
    privileges text NOT NULL,
    PRIMARY KEY (organization_id, key)
);

CREATE TABLE member_roles (
    organization_id uuid NOT NULL,
    member_id uuid NOT NULL,
    role_key text NOT NULL,
    ends_at bigint,
    PRIMARY KEY (organization_id, member_id, role_key),
    FOREIGN KEY (organization_id, member_id) REFERENCES members ON DELETE CASCADE,
    FOREIGN KEY (organization_id, role_key) REFERENCES roles ON DELETE CASCADE
);
CREATE INDEX member_roles_by_role ON member_roles (organization_id, role_key, ends_at, member_id);

CREATE TABLE groups (
    organization_id uuid NOT NULL REFERENCES organizations ON DELETE CASCADE,
    id uuid NOT NULL,
    key text NOT NULL,
    name text NOT NULL,
    search_text text NOT NULL,
    PRIMARY KEY (organization_id, id),
    UNIQUE (organization_id, key)
);

CREATE TABLE group_roles (
    organization_id uuid NOT NULL,
    group_id uuid NOT NULL,
    role_key text NOT NULL,
    PRIMARY KEY (organization_id, group_id, role_key),
    FOREIGN KEY (organization_id, group_id) REFERENCES groups ON DELETE CASCADE,
    FOREIGN KEY (organization_id, role_key) REFERENCES roles ON DELETE CASCADE
);
CREATE INDEX group_roles_by_role ON group_roles (organization_id, role_key, group_id);

CREATE TABLE group_members (
    organization_id uuid NOT NULL,
    group_id uuid NOT NULL,
    member_id uuid NOT NULL,
    PRIMARY KEY (organization_id, group_id, member_id),
    FOREIGN KEY (organization_id, group_id) REFERENCES groups ON DELETE CASCADE,
    FOREIGN KEY (organization_id, member_id) REFERENCES members ON DELETE CASCADE
);
CREATE INDEX group_members_by_member ON group_members (organization_id, member_id, group_id);

CREATE TABLE nodes (
    organization_id uuid NOT NULL REFERENCES organizations ON DELETE CASCADE,
    id uuid NOT NULL,
    key text NOT NULL,
    kind text NOT NULL CHECK (kind IN ('teamspace', 'folder', 'board')),
    name text NOT NULL,
    search_text text NOT NULL,
    description text NOT NULL,
    parent_id uuid,
    owner_id uuid NOT NULL,
    updated_at bigint NOT NULL,
    PRIMARY KEY (organization_id, id),
    UNIQUE (organization_id, key),
    CHECK ((kind = 'teamspace') = (parent_id IS NULL)),
    FOREIGN KEY (organization_id, parent_id) REFERENCES nodes ON DELETE CASCADE,
    FOREIGN KEY (organization_id, owner_id) REFERENCES members DEFERRABLE INITIALLY DEFERRED
);
CREATE INDEX nodes_by_parent ON nodes (organization_id, parent_id, kind DESC, search_text);
CREATE INDEX nodes_by_owner ON nodes (organization_id, owner_id);

CREATE TABLE shares (
    organization_id uuid NOT NULL,
    id uuid NOT NULL,
    node_id uuid NOT NULL,
    member_id uuid,
    group_id uuid,
    level text NOT NULL CHECK (level IN ('viewer', 'editor', 'admin')),
    ends_at bigint,
    PRIMARY KEY (organization_id, id),
    UNIQUE (organization_id, member_id, node_id),
    UNIQUE (organization_id, group_id, node_id),
    CHECK ((member_id IS NULL) <> (group_id IS NULL)),
    FOREIGN KEY (organization_id, node_id) REFERENCES nodes ON DELETE CASCADE,
    FOREIGN KEY (organization_id, member_id) REFERENCES members ON DELETE CASCADE,
    FOREIGN KEY (organization_id, group_id) REFERENCES groups ON DELETE CASCADE
);
CREATE INDEX shares_by_node ON shares (organization_id, node_id);

CREATE TABLE invitations (
    organization_id uuid NOT NULL REFERENCES organizations ON DELETE CASCADE,
    id uuid NOT NULL,
    email text NOT NULL,
    intended_role text,
    invited_by text NOT NULL,
    state text NOT NULL CHECK (state IN ('pending', 'accepted', 'revoked', 'replaced')),
    created_at bigint NOT NULL,
    expires_at bigint NOT NULL,
    PRIMARY KEY (organization_id, id)
);
CREATE UNIQUE INDEX one_pending_invitation ON invitations (organization_id, email) WHERE state = 'pending';
CREATE INDEX invitations_by_state ON invitations (organization_id, state, expires_at);

-- A link is made when its mail is sent, so the outbox never holds one.
CREATE TABLE invitation_links (
    token_hash text NOT NULL PRIMARY KEY,
    organization_id uuid NOT NULL,
    invitation_id uuid NOT NULL,
    FOREIGN KEY (organization_id, invitation_id) REFERENCES invitations ON DELETE CASCADE
);
CREATE INDEX invitation_links_by_invitation ON invitation_links (organization_id, invitation_id);

CREATE TABLE mails (
    id uuid NOT NULL PRIMARY KEY,
    organization_id uuid REFERENCES organizations ON DELETE CASCADE,
    invitation_id uuid,
    recipient text NOT NULL,
    letter text NOT NULL,
    state text NOT NULL CHECK (state IN ('queued', 'sent', 'failed', 'cancelled')),
    attempts bigint NOT NULL,
    next_attempt_at bigint NOT NULL,
    last_error text,
    created_at bigint NOT NULL
);
CREATE INDEX mails_due ON mails (state, next_attempt_at);
CREATE INDEX mails_by_invitation ON mails (organization_id, invitation_id);

CREATE TABLE audit_events (
    organization_id uuid NOT NULL REFERENCES organizations ON DELETE CASCADE,
    sequence bigint NOT NULL,
    at bigint NOT NULL,
    -- No foreign key: history outlives members, and keeps their name.
    actor_id uuid,
    actor_name text NOT NULL,
    kind text NOT NULL,
    summary text NOT NULL,
    detail text NOT NULL,
    hash text NOT NULL,
    PRIMARY KEY (organization_id, sequence)
);
