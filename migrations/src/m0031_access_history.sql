-- Who held what: each row is what one transaction changed, as JSON. An organization's first rows hold all that there was
-- when its history began; the server writes them when it starts.
CREATE TABLE access_history (
    organization_id uuid NOT NULL REFERENCES organizations ON DELETE CASCADE,
    sequence bigint NOT NULL,
    -- Never earlier than that of the row before.
    at bigint NOT NULL,
    author text NOT NULL,
    -- The row is a further part of the change in the row before.
    continues boolean NOT NULL,
    change text NOT NULL,
    PRIMARY KEY (organization_id, sequence)
);
