-- As a JSON list: the names that a member went by before a token that is no admin's renamed them while deactivating
-- them. While it is set, no other name finds the member.
ALTER TABLE scim_users ADD COLUMN vouched_names text;
