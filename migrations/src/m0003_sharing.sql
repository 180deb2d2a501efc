-- Both are set on everything that went into the trash together; the root is what was deleted.
ALTER TABLE nodes ADD COLUMN trash_root uuid;
ALTER TABLE nodes ADD COLUMN trashed_at bigint;
CREATE INDEX nodes_in_trash ON nodes (organization_id, trash_root) WHERE trash_root IS NOT NULL;

-- On teamspaces only. They stand here because every decision loads the teamspace's row anyway.
ALTER TABLE nodes ADD COLUMN guidelines text NOT NULL DEFAULT '';
ALTER TABLE nodes ADD COLUMN forbidden_words text NOT NULL DEFAULT '';
ALTER TABLE nodes ADD COLUMN only_admins_share boolean NOT NULL DEFAULT FALSE;
ALTER TABLE nodes ADD COLUMN approval_required boolean NOT NULL DEFAULT FALSE;

-- Whether the holder has been told that it is about to end.
ALTER TABLE shares ADD COLUMN warned boolean NOT NULL DEFAULT FALSE;
ALTER TABLE member_roles ADD COLUMN warned boolean NOT NULL DEFAULT FALSE;
CREATE INDEX shares_ending ON shares (ends_at) WHERE ends_at IS NOT NULL;
CREATE INDEX member_roles_ending ON member_roles (ends_at) WHERE ends_at IS NOT NULL;

ALTER TABLE audit_events ADD COLUMN search_text text NOT NULL DEFAULT '';
UPDATE audit_events SET search_text = lower(actor_name || ' ' || summary);

CREATE TABLE board_visits (
    organization_id uuid NOT NULL,
    member_id uuid NOT NULL,
    node_id uuid NOT NULL,
    -- An id that sorts by time, since several visits can fall into one second.
    turn uuid NOT NULL,
    PRIMARY KEY (organization_id, member_id, node_id),
    FOREIGN KEY (organization_id, member_id) REFERENCES members ON DELETE CASCADE,
    FOREIGN KEY (organization_id, node_id) REFERENCES nodes ON DELETE CASCADE
);
CREATE INDEX board_visits_by_node ON board_visits (organization_id, node_id);

CREATE TABLE access_requests (
    organization_id uuid NOT NULL,
    id uuid NOT NULL,
    member_id uuid NOT NULL,
    -- No foreign key: a request is stored alike whether or not the node exists.
    node_id uuid,
    -- A level on the node or, without a node, a privilege.
    wanted text NOT NULL,
    message text NOT NULL,
    created_at bigint NOT NULL,
    PRIMARY KEY (organization_id, id),
    FOREIGN KEY (organization_id, member_id) REFERENCES members ON DELETE CASCADE
);
CREATE INDEX access_requests_by_member ON access_requests (organization_id, member_id);

-- A review is a record: it keeps names, and has no foreign key to what it is about.
CREATE TABLE reviews (
    organization_id uuid NOT NULL REFERENCES organizations ON DELETE CASCADE,
    id uuid NOT NULL,
    title text NOT NULL,
    teamspace_id uuid,
    started_by text NOT NULL,
    started_at bigint NOT NULL,
    signed_off_by text,
    signed_off_at bigint,
    PRIMARY KEY (organization_id, id)
);

CREATE TABLE review_items (
    organization_id uuid NOT NULL,
    id uuid NOT NULL,
    review_id uuid NOT NULL,
    holder text NOT NULL,
    held text NOT NULL,
    search_text text NOT NULL,
    -- JSON: which assignment, membership or share it is.
    target text NOT NULL,
    decision text,
    decided_by text,
    decided_at bigint,
    own_access boolean NOT NULL,
    PRIMARY KEY (organization_id, id),
    FOREIGN KEY (organization_id, review_id) REFERENCES reviews ON DELETE CASCADE
);
CREATE INDEX review_items_by_review ON review_items (organization_id, review_id, decision);
