ALTER TABLE organizations ADD COLUMN description text NOT NULL DEFAULT '';
ALTER TABLE organizations ADD COLUMN contact text NOT NULL DEFAULT '';
ALTER TABLE organizations ADD COLUMN require_second_factor boolean NOT NULL DEFAULT FALSE;

-- 0 for never.
ALTER TABLE members ADD COLUMN last_active_at bigint NOT NULL DEFAULT 0;
-- A file gave this membership to whoever had the address; nobody proved it by accepting.
ALTER TABLE members ADD COLUMN imported boolean NOT NULL DEFAULT FALSE;
CREATE INDEX members_with_intended_role ON members (organization_id, intended_role);
CREATE INDEX invitations_by_address ON invitations (organization_id, email);

-- Whether it has a confirmed authenticator or a passkey. Gaining the first ends every sign-in, so
-- while this is true, each of them has passed a second factor.
ALTER TABLE accounts ADD COLUMN has_second_factor boolean NOT NULL DEFAULT FALSE;
ALTER TABLE sign_ins ADD COLUMN device text NOT NULL DEFAULT '';

CREATE TABLE account_links (
    token_hash text NOT NULL PRIMARY KEY,
    account_id uuid NOT NULL REFERENCES accounts ON DELETE CASCADE,
    purpose text NOT NULL,
    email text NOT NULL,
    credentials_version bigint NOT NULL,
    expires_at bigint NOT NULL
);
CREATE INDEX account_links_by_account ON account_links (account_id);

CREATE TABLE authenticators (
    account_id uuid NOT NULL PRIMARY KEY REFERENCES accounts ON DELETE CASCADE,
    sealed_secret text NOT NULL,
    confirmed boolean NOT NULL,
    -- The time step of the last code accepted, so that none works twice.
    last_step bigint NOT NULL
);

CREATE TABLE recovery_codes (
    code_hash text NOT NULL PRIMARY KEY,
    account_id uuid NOT NULL REFERENCES accounts ON DELETE CASCADE
);
CREATE INDEX recovery_codes_by_account ON recovery_codes (account_id);

CREATE TABLE passkeys (
    credential_hash text NOT NULL PRIMARY KEY,
    account_id uuid NOT NULL REFERENCES accounts ON DELETE CASCADE,
    name text NOT NULL,
    credential text NOT NULL,
    created_at bigint NOT NULL,
    last_used_at bigint
);
CREATE INDEX passkeys_by_account ON passkeys (account_id);

-- Entries in the future stand for invitations running out, and are rewritten until their time comes.
CREATE TABLE seat_ledger (
    organization_id uuid NOT NULL REFERENCES organizations ON DELETE CASCADE,
    sequence bigint NOT NULL,
    at bigint NOT NULL,
    plan text NOT NULL,
    seats bigint NOT NULL,
    seat_price_cents bigint NOT NULL,
    currency text NOT NULL,
    reason text NOT NULL,
    PRIMARY KEY (organization_id, sequence)
);
CREATE INDEX seat_ledger_by_time ON seat_ledger (organization_id, at, sequence);

CREATE TABLE uploads (
    organization_id uuid NOT NULL,
    id uuid NOT NULL,
    member_id uuid NOT NULL,
    kind text NOT NULL,
    file_name text NOT NULL,
    -- Emptied once it has been applied.
    content bytea NOT NULL,
    report text NOT NULL,
    applied boolean NOT NULL,
    created_at bigint NOT NULL,
    PRIMARY KEY (organization_id, id),
    FOREIGN KEY (organization_id, member_id) REFERENCES members ON DELETE CASCADE
);
CREATE INDEX uploads_by_member ON uploads (organization_id, member_id);

-- No foreign key: an invitation outlives the member who sent it.
ALTER TABLE invitations ADD COLUMN inviter_id uuid;
