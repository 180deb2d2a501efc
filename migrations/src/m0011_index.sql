-- The number of the organization's last entry in `index_changes`.
ALTER TABLE organizations ADD COLUMN sequence bigint NOT NULL DEFAULT 0;

-- What each recent transaction wrote, for the instances' access indexes to follow. It is no history: old entries are
-- deleted, and without any an index is loaded anew.
CREATE TABLE index_changes (
    organization_id uuid NOT NULL REFERENCES organizations ON DELETE CASCADE,
    sequence bigint NOT NULL,
    previous_revision bigint NOT NULL,
    revision bigint NOT NULL,
    -- JSON: ids by table. Empty if they were too many to list.
    touched text NOT NULL,
    PRIMARY KEY (organization_id, sequence)
);
