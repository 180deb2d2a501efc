-- How a first sign-in finds its member: by which claim, and whether although the provider has not verified it.
ALTER TABLE sso_providers ADD COLUMN address_claim text NOT NULL DEFAULT 'email';
ALTER TABLE sso_providers ADD COLUMN trust_unverified boolean NOT NULL DEFAULT false;
