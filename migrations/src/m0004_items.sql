-- JSON: categories, shapes and relationship types. An organization without a row has the starting set.
CREATE TABLE shape_books (
    organization_id uuid NOT NULL PRIMARY KEY REFERENCES organizations ON DELETE CASCADE,
    version bigint NOT NULL,
    content text NOT NULL
);

-- The repository's current state, or the copy of an outside repository's.
CREATE TABLE items (
    organization_id uuid NOT NULL REFERENCES organizations ON DELETE CASCADE,
    id uuid NOT NULL,
    shape text NOT NULL,
    -- JSON: the values by the key of their field, the name among them. The next three derive from it.
    fields text NOT NULL,
    sort_name text NOT NULL,
    likeness text NOT NULL,
    search_text text NOT NULL,
    updated_at bigint NOT NULL,
    PRIMARY KEY (organization_id, id)
);
CREATE INDEX items_by_name ON items (organization_id, sort_name, id);
CREATE INDEX items_by_shape ON items (organization_id, shape, sort_name, id);
CREATE INDEX items_by_likeness ON items (organization_id, likeness);

CREATE TABLE dependencies (
    organization_id uuid NOT NULL,
    -- A hash of the next three, so the same dependency has the same id in every change set.
    id uuid NOT NULL,
    source_id uuid NOT NULL,
    kind text NOT NULL,
    target_id uuid NOT NULL,
    PRIMARY KEY (organization_id, id),
    FOREIGN KEY (organization_id, source_id) REFERENCES items ON DELETE CASCADE,
    FOREIGN KEY (organization_id, target_id) REFERENCES items ON DELETE CASCADE
);
CREATE INDEX dependencies_by_source ON dependencies (organization_id, source_id);
CREATE INDEX dependencies_by_target ON dependencies (organization_id, target_id);

-- Its id is that of its board, of the member whose draft it is, or of the submission that it is the
-- frozen copy of. A draft outlives its member, so that their work is not lost.
CREATE TABLE change_sets (
    organization_id uuid NOT NULL REFERENCES organizations ON DELETE CASCADE,
    id uuid NOT NULL,
    kind text NOT NULL CHECK (kind IN ('board', 'draft', 'copy')),
    board_id uuid,
    owner_name text NOT NULL,
    revision bigint NOT NULL,
    size bigint NOT NULL,
    -- The submission or commit that it waits for.
    frozen_by uuid,
    updated_at bigint NOT NULL,
    PRIMARY KEY (organization_id, id),
    FOREIGN KEY (organization_id, board_id) REFERENCES nodes ON DELETE CASCADE
);
CREATE INDEX change_sets_by_board ON change_sets (organization_id, board_id);

CREATE TABLE proposals (
    organization_id uuid NOT NULL,
    set_id uuid NOT NULL,
    -- The item or dependency.
    subject_id uuid NOT NULL,
    kind text NOT NULL,
    shape text NOT NULL,
    -- JSON, both: what the repository held, and what it is to hold.
    base text NOT NULL,
    fields text NOT NULL,
    source_id uuid,
    target_id uuid,
    sort_name text NOT NULL,
    likeness text NOT NULL,
    search_text text NOT NULL,
    -- JSON: everyone who has had a hand in it.
    authors text NOT NULL,
    -- Why an outside repository did not take it.
    refusal text,
    updated_at bigint NOT NULL,
    PRIMARY KEY (organization_id, set_id, subject_id),
    FOREIGN KEY (organization_id, set_id) REFERENCES change_sets ON DELETE CASCADE
);
CREATE INDEX proposals_by_name ON proposals (organization_id, set_id, sort_name, subject_id);
CREATE INDEX proposals_by_likeness ON proposals (organization_id, set_id, likeness);
CREATE INDEX proposals_by_kind ON proposals (organization_id, set_id, kind);

CREATE TABLE submissions (
    organization_id uuid NOT NULL,
    id uuid NOT NULL,
    set_id uuid NOT NULL,
    title text NOT NULL,
    size bigint NOT NULL,
    -- JSON, both.
    submitter text NOT NULL,
    authors text NOT NULL,
    submitter_id uuid NOT NULL,
    submitted_at bigint NOT NULL,
    state text NOT NULL,
    decided_by text,
    decided_at bigint,
    reason text NOT NULL,
    commit_id uuid,
    PRIMARY KEY (organization_id, id),
    FOREIGN KEY (organization_id, set_id) REFERENCES change_sets ON DELETE CASCADE
);
CREATE INDEX submissions_by_set ON submissions (organization_id, set_id);
CREATE INDEX submissions_by_submitter ON submissions (organization_id, submitter_id);

-- Records keep names, and have no foreign key to the members whom they are about.
CREATE TABLE submission_approvers (
    organization_id uuid NOT NULL,
    submission_id uuid NOT NULL,
    member_id uuid NOT NULL,
    name text NOT NULL,
    PRIMARY KEY (organization_id, submission_id, member_id),
    FOREIGN KEY (organization_id, submission_id) REFERENCES submissions ON DELETE CASCADE
);
CREATE INDEX submission_approvers_by_member ON submission_approvers (organization_id, member_id);

CREATE TABLE submission_comments (
    organization_id uuid NOT NULL,
    id uuid NOT NULL,
    submission_id uuid NOT NULL,
    author text NOT NULL,
    at bigint NOT NULL,
    text text NOT NULL,
    PRIMARY KEY (organization_id, id),
    FOREIGN KEY (organization_id, submission_id) REFERENCES submissions ON DELETE CASCADE
);
CREATE INDEX submission_comments_by_submission ON submission_comments (organization_id, submission_id);

CREATE TABLE commits (
    organization_id uuid NOT NULL REFERENCES organizations ON DELETE CASCADE,
    id uuid NOT NULL,
    set_id uuid NOT NULL,
    -- Of the change set, and a digest of who asked for what: the same request again finds this commit.
    revision bigint NOT NULL,
    request text NOT NULL,
    title text NOT NULL,
    search_text text NOT NULL,
    at bigint NOT NULL,
    proposed_by text NOT NULL,
    approved_by text,
    committed_by text NOT NULL,
    state text NOT NULL,
    total bigint NOT NULL,
    applied bigint NOT NULL,
    refused bigint NOT NULL,
    trouble text,
    PRIMARY KEY (organization_id, id),
    UNIQUE (organization_id, set_id, revision)
);

-- An item's history. It outlives the item.
CREATE TABLE item_events (
    organization_id uuid NOT NULL REFERENCES organizations ON DELETE CASCADE,
    item_id uuid NOT NULL,
    id uuid NOT NULL,
    at bigint NOT NULL,
    -- JSON: the proposal, with the values that it replaced as its base.
    change text NOT NULL,
    proposed_by text NOT NULL,
    approved_by text,
    committed_by text NOT NULL,
    PRIMARY KEY (organization_id, item_id, id)
);

CREATE TABLE column_sets (
    organization_id uuid NOT NULL REFERENCES organizations ON DELETE CASCADE,
    id uuid NOT NULL,
    name text NOT NULL,
    shape text NOT NULL,
    -- Keys, with commas between.
    columns text NOT NULL,
    PRIMARY KEY (organization_id, id)
);

-- For items: how the file is read (JSON), and the rows done when it last reported while being applied.
ALTER TABLE uploads ADD COLUMN matching text NOT NULL DEFAULT '';
ALTER TABLE uploads ADD COLUMN rows_done bigint NOT NULL DEFAULT 0;
ALTER TABLE uploads ADD COLUMN reported_at bigint;
