-- Empty, `overdue` or `lapsed`.
ALTER TABLE organizations ADD COLUMN payment_trouble text NOT NULL DEFAULT '';

-- An organization's dealings with Stripe. It has no foreign key, because it must outlive the organization until the
-- subscription has been cancelled.
CREATE TABLE subscriptions (
    organization_id uuid NOT NULL PRIMARY KEY,
    customer text,
    -- JSON, which only the holder of the lease writes: what Stripe last said, and the request that is on its way.
    state text NOT NULL,
    -- Whatever is open at Stripe is to be cancelled.
    is_ending boolean NOT NULL,
    -- Counts the reasons to look again, so that one that comes during a look is not lost.
    hints bigint NOT NULL,
    due_at bigint NOT NULL,
    lease uuid,
    leased_until bigint NOT NULL
);
CREATE UNIQUE INDEX subscriptions_by_customer ON subscriptions (customer);
CREATE INDEX subscriptions_due ON subscriptions (due_at);
