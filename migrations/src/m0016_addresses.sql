-- The addresses in a user's document, folded. Directories and single sign-on look a user up by them. The refresh of
-- names fills it in.
CREATE TABLE scim_addresses (
    organization_id uuid NOT NULL,
    member_id uuid NOT NULL,
    address text NOT NULL,
    PRIMARY KEY (organization_id, member_id, address),
    FOREIGN KEY (organization_id, member_id) REFERENCES scim_users ON DELETE CASCADE
);
CREATE INDEX scim_addresses_by_address ON scim_addresses (organization_id, address, member_id);
