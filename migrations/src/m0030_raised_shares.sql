-- Someone who is raised until a date keeps their lower share, so a grantee can have one share of each level on a node.
-- SQLite cannot drop a constraint, so the table is made anew.
CREATE TABLE shares_of_each_level (
    organization_id uuid NOT NULL,
    id uuid NOT NULL,
    node_id uuid NOT NULL,
    member_id uuid,
    group_id uuid,
    level text NOT NULL CHECK (level IN ('viewer', 'editor', 'admin')),
    ends_at bigint,
    warned boolean NOT NULL DEFAULT FALSE,
    PRIMARY KEY (organization_id, id),
    UNIQUE (organization_id, member_id, node_id, level),
    UNIQUE (organization_id, group_id, node_id, level),
    CHECK ((member_id IS NULL) <> (group_id IS NULL)),
    FOREIGN KEY (organization_id, node_id) REFERENCES nodes ON DELETE CASCADE,
    FOREIGN KEY (organization_id, member_id) REFERENCES members ON DELETE CASCADE,
    FOREIGN KEY (organization_id, group_id) REFERENCES groups ON DELETE CASCADE
);
INSERT INTO shares_of_each_level (organization_id, id, node_id, member_id, group_id, level, ends_at, warned)
    SELECT organization_id, id, node_id, member_id, group_id, level, ends_at, warned FROM shares;
DROP TABLE shares;
ALTER TABLE shares_of_each_level RENAME TO shares;
CREATE INDEX shares_by_node ON shares (organization_id, node_id);
CREATE INDEX shares_ending ON shares (ends_at) WHERE ends_at IS NOT NULL;
