-- So that someone who has been removed can be told so.
CREATE TABLE former_members (
    organization_id uuid NOT NULL REFERENCES organizations ON DELETE CASCADE,
    account_id uuid NOT NULL REFERENCES accounts ON DELETE CASCADE,
    PRIMARY KEY (organization_id, account_id)
);

CREATE INDEX former_members_by_account ON former_members (account_id);
