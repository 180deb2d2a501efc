-- A form that has changed something, and its answer, for when the browser sends it again.
CREATE TABLE form_answers (
    key_hash text PRIMARY KEY,
    answer text,
    expires_at bigint NOT NULL
);
