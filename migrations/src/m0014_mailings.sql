-- One message for each member of a large group. A worker turns it into mails, a few at a time.
CREATE TABLE mailings (
    organization_id uuid NOT NULL REFERENCES organizations ON DELETE CASCADE,
    id uuid NOT NULL,
    -- No foreign keys: without its group or its node, a mailing reaches nobody.
    group_id uuid NOT NULL,
    node_id uuid NOT NULL,
    sender_id uuid,
    letter text NOT NULL,
    -- The members are gone through in the order of their ids.
    last_member_id uuid,
    PRIMARY KEY (organization_id, id)
);
-- For an organization's list of its mail.
CREATE INDEX mails_by_organization ON mails (organization_id, id, state);
