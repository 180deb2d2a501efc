-- An id made when an admin last ended the member's sign-ins. Ids sort by time, and a sign-in with an earlier one is refused.
ALTER TABLE members ADD COLUMN sign_ins_ended uuid;
