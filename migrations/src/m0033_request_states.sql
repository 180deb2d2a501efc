-- A request stays after it is closed, so that its asker can see what became of it.
ALTER TABLE access_requests ADD COLUMN state text NOT NULL DEFAULT 'open';
-- Who decided and what was given, in words.
ALTER TABLE access_requests ADD COLUMN answer text NOT NULL DEFAULT '';
CREATE INDEX access_requests_by_state ON access_requests (organization_id, state, id);
