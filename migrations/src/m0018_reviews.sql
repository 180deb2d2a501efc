-- Derived from the review's grants, and kept with each decision.
CREATE TABLE review_counts (
    organization_id uuid NOT NULL,
    review_id uuid NOT NULL,
    grants bigint NOT NULL,
    undecided bigint NOT NULL,
    PRIMARY KEY (organization_id, review_id),
    FOREIGN KEY (organization_id, review_id) REFERENCES reviews ON DELETE CASCADE
);
INSERT INTO review_counts
SELECT organization_id, review_id, count(*), count(*) - count(decision) FROM review_items GROUP BY organization_id, review_id;

DROP INDEX review_items_by_review;
CREATE INDEX review_items_undecided ON review_items (organization_id, review_id, sort_key, id) WHERE decision IS NULL;

-- A hidden review that is being started: by whom, for which role, and how far it has got. `resumptions` is how often a
-- worker has taken it up.
CREATE TABLE review_starts (
    organization_id uuid NOT NULL,
    review_id uuid NOT NULL,
    member_id uuid NOT NULL,
    role_key text,
    written bigint NOT NULL,
    reported_at bigint NOT NULL,
    resumptions bigint NOT NULL,
    PRIMARY KEY (organization_id, review_id),
    FOREIGN KEY (organization_id, review_id) REFERENCES hidden_reviews ON DELETE CASCADE
);
