-- A copy of the account's, so that an organization can count those who have one without reading their accounts.
ALTER TABLE members ADD COLUMN has_second_factor boolean NOT NULL DEFAULT false;
UPDATE members SET has_second_factor = true WHERE account_id IN (SELECT id FROM accounts WHERE has_second_factor);
CREATE INDEX members_by_second_factor ON members (organization_id, has_second_factor, suspended, unclaimed, ends_at);

-- The access index answers what these were for.
DROP INDEX accounts_with_second_factor;
DROP INDEX members_by_state;
DROP INDEX members_with_intended_role;
