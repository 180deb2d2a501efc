-- The commit that an event belongs to. A dependency has an event at each end, and only that of its source names one.
ALTER TABLE item_events ADD COLUMN commit_id uuid;

CREATE INDEX item_events_by_commit ON item_events (organization_id, commit_id, id);
