-- The password has been reset since the passkey was last used together with it.
ALTER TABLE passkeys ADD COLUMN needs_password boolean NOT NULL DEFAULT false;
