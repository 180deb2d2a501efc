-- The accounts that may open the operator's console.
CREATE TABLE operators (
    account_id uuid NOT NULL PRIMARY KEY REFERENCES accounts ON DELETE CASCADE
);
