-- The confirmed account that answers for mail to members who have not consented to it.
ALTER TABLE mailings ADD COLUMN vouched_by uuid;
