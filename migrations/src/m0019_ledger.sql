-- For finding the entry at which a day is charged. The price is cast so that the product cannot overflow.
CREATE INDEX seat_ledger_by_day ON seat_ledger (
    organization_id, (at / 86400), (seats * CAST(seat_price_cents AS numeric)), sequence
);
