-- Encrypted: the page to show once the link has been used.
ALTER TABLE account_links ADD COLUMN destination text NOT NULL DEFAULT '';
