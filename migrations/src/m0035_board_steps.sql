-- What each recent step on a board did: to undo it, and to tell open boards what has changed.
CREATE TABLE board_steps (
    organization_id uuid NOT NULL,
    board_id uuid NOT NULL,
    editor uuid NOT NULL,
    number bigint NOT NULL,
    member_id uuid NOT NULL,
    at bigint NOT NULL,
    -- The board's version before and after the step.
    version_before bigint NOT NULL,
    version bigint NOT NULL,
    -- The revision of the change set's latest commit at that time.
    committed bigint NOT NULL,
    -- The length of `trace`.
    size bigint NOT NULL,
    -- JSON, both: the ids of what it changed; and each of those things before and after.
    touched text NOT NULL,
    trace text NOT NULL,
    PRIMARY KEY (organization_id, board_id, editor, number),
    FOREIGN KEY (organization_id, board_id) REFERENCES nodes ON DELETE CASCADE
);
CREATE INDEX board_steps_by_version ON board_steps (organization_id, board_id, version);
CREATE INDEX board_steps_by_time ON board_steps (at);

-- Tells a member that a text on a board was replaced or removed unseen.
CREATE TABLE board_notices (
    organization_id uuid NOT NULL,
    board_id uuid NOT NULL,
    id uuid NOT NULL,
    member_id uuid NOT NULL,
    text text NOT NULL,
    PRIMARY KEY (organization_id, board_id, id),
    FOREIGN KEY (organization_id, board_id) REFERENCES nodes ON DELETE CASCADE,
    FOREIGN KEY (organization_id, member_id) REFERENCES members ON DELETE CASCADE
);
CREATE INDEX board_notices_by_member ON board_notices (organization_id, member_id);

CREATE TABLE board_versions (
    organization_id uuid NOT NULL,
    board_id uuid NOT NULL,
    id uuid NOT NULL,
    kind text NOT NULL,
    name text NOT NULL,
    author text NOT NULL,
    at bigint NOT NULL,
    version bigint NOT NULL,
    -- The length of `content`, which is JSON, gzipped, in base64.
    size bigint NOT NULL,
    content text NOT NULL,
    PRIMARY KEY (organization_id, board_id, id),
    FOREIGN KEY (organization_id, board_id) REFERENCES nodes ON DELETE CASCADE
);
