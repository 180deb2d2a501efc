-- Which blocks of the audit log can have a piece of text, an area or a day. All of it is derived from the log.
CREATE TABLE audit_features (
    organization_id uuid NOT NULL REFERENCES organizations ON DELETE CASCADE,
    feature bigint NOT NULL,
    span bigint NOT NULL,
    -- One bit for each block of the span.
    blocks bytea NOT NULL,
    PRIMARY KEY (organization_id, feature, span)
);

-- The last event whose features are stored.
CREATE TABLE audit_indexes (
    organization_id uuid NOT NULL PRIMARY KEY REFERENCES organizations ON DELETE CASCADE,
    last_sequence bigint NOT NULL
);

DROP INDEX audit_events_by_kind;
