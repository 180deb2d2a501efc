-- How much each organization stores. It has no foreign key, so that a measurement does not wait for the organization's lock.
CREATE TABLE storage_usage (
    organization_id uuid NOT NULL PRIMARY KEY,
    -- The last measurement: in all, and as JSON by what the bytes hold.
    bytes bigint NOT NULL DEFAULT 0,
    parts text NOT NULL DEFAULT '[]',
    measured_at bigint NOT NULL DEFAULT 0,
    -- The bytes ever written, and what that count was when the last measurement began.
    written bigint NOT NULL DEFAULT 0,
    written_before bigint NOT NULL DEFAULT 0
);
