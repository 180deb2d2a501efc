-- A board has a row from its first edit on.
CREATE TABLE boards (
    organization_id uuid NOT NULL,
    id uuid NOT NULL,
    revision bigint NOT NULL,
    -- JSON, both. The second has the number of the last step that each recent editor saved.
    indicators text NOT NULL,
    editors text NOT NULL,
    PRIMARY KEY (organization_id, id),
    FOREIGN KEY (organization_id, id) REFERENCES nodes ON DELETE CASCADE
);

-- An item's element has the item's id. It has no foreign key, since the item may be only proposed.
CREATE TABLE board_elements (
    organization_id uuid NOT NULL,
    board_id uuid NOT NULL,
    id uuid NOT NULL,
    kind text NOT NULL,
    x bigint NOT NULL,
    y bigint NOT NULL,
    width bigint NOT NULL,
    height bigint NOT NULL,
    text text NOT NULL,
    colour text,
    PRIMARY KEY (organization_id, board_id, id),
    FOREIGN KEY (organization_id, board_id) REFERENCES boards ON DELETE CASCADE
);

-- Counts the changes to the repository, so that open boards notice them.
CREATE TABLE repository_revisions (
    organization_id uuid NOT NULL PRIMARY KEY REFERENCES organizations ON DELETE CASCADE,
    revision bigint NOT NULL
);
