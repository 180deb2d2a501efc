-- A random number that every change replaces. What is kept in memory is good while it stays the same.
ALTER TABLE organizations ADD COLUMN revision bigint NOT NULL DEFAULT 0;
ALTER TABLE organizations ADD COLUMN require_sso boolean NOT NULL DEFAULT false;
-- For members that a directory creates. No foreign key: losing the role must not widen it to another.
ALTER TABLE organizations ADD COLUMN starting_role text NOT NULL DEFAULT 'editor';

-- A directory made the membership, and its account has not opened it yet.
ALTER TABLE members ADD COLUMN unclaimed boolean NOT NULL DEFAULT false;

CREATE TABLE api_tokens (
    organization_id uuid NOT NULL REFERENCES organizations ON DELETE CASCADE,
    id uuid NOT NULL,
    token_hash text NOT NULL UNIQUE,
    name text NOT NULL,
    scope text NOT NULL,
    -- Whose rights it has; null for one that the operator made.
    member_id uuid,
    -- For one made after single sign-on: the provider's sponsor.
    sponsor_id uuid,
    created_at bigint NOT NULL,
    expires_at bigint NOT NULL,
    last_used_at bigint,
    PRIMARY KEY (organization_id, id),
    FOREIGN KEY (organization_id, member_id) REFERENCES members ON DELETE CASCADE
);

-- What a directory has said about a member, in its own spelling.
CREATE TABLE scim_users (
    organization_id uuid NOT NULL,
    member_id uuid NOT NULL,
    folded_user_name text NOT NULL,
    document text NOT NULL,
    search_text text NOT NULL,
    modified_at bigint NOT NULL,
    PRIMARY KEY (organization_id, member_id),
    UNIQUE (organization_id, folded_user_name),
    FOREIGN KEY (organization_id, member_id) REFERENCES members ON DELETE CASCADE
);

CREATE TABLE scim_groups (
    organization_id uuid NOT NULL,
    group_id uuid NOT NULL,
    external_id text,
    modified_at bigint NOT NULL,
    PRIMARY KEY (organization_id, group_id),
    FOREIGN KEY (organization_id, group_id) REFERENCES groups ON DELETE CASCADE
);

CREATE TABLE sso_providers (
    organization_id uuid NOT NULL PRIMARY KEY REFERENCES organizations ON DELETE CASCADE,
    issuer text NOT NULL,
    client_id text NOT NULL,
    sealed_secret text NOT NULL,
    -- A sign-in through the provider records this, and is void once it differs.
    generation uuid NOT NULL,
    -- The account of the admin who chose the provider, and so answers for whom it lets in.
    sponsor_id uuid NOT NULL
);

CREATE TABLE sso_links (
    organization_id uuid NOT NULL REFERENCES sso_providers ON DELETE CASCADE,
    member_id uuid NOT NULL,
    subject text NOT NULL,
    PRIMARY KEY (organization_id, member_id),
    UNIQUE (organization_id, subject),
    FOREIGN KEY (organization_id, member_id) REFERENCES members ON DELETE CASCADE
);
