-- The kinds of mail that a member has turned off: their keys, with spaces between.
CREATE TABLE mail_choices (
    organization_id uuid NOT NULL,
    member_id uuid NOT NULL,
    muted text NOT NULL,
    PRIMARY KEY (organization_id, member_id),
    FOREIGN KEY (organization_id, member_id) REFERENCES members ON DELETE CASCADE
);
