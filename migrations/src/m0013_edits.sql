-- A change to the roles, groups or intentions of very many members is stored here by its transaction, and then written
-- into the members' tables in steps. It holds from the start, since the access index reads this table too.
CREATE TABLE unwritten_edits (
    organization_id uuid NOT NULL REFERENCES organizations ON DELETE CASCADE,
    -- How many members the edits before this one name.
    place bigint NOT NULL,
    -- JSON.
    edit text NOT NULL,
    -- Their ids, 16 bytes each.
    members bytea NOT NULL,
    PRIMARY KEY (organization_id, place)
);
-- While this is set, the organization's other changes wait.
ALTER TABLE organizations ADD COLUMN has_unwritten_edits boolean NOT NULL DEFAULT false;
CREATE INDEX organizations_with_edits ON organizations (id) WHERE has_unwritten_edits;
