//! The mail that a member can turn off. Invitations, and mail about an account's security, are always sent.

use crate::choice::choices;

choices!(MailTopic "a kind of mail" {
    Shares "shares" "Something is shared with me, or passed on to me",
    Endings "endings" "A role or a share of mine ends soon",
    Submissions "submissions" "Changes wait for my approval, or mine were decided on",
    Requests "requests" "A colleague asks for access that I can grant",
    Answers "answers" "A request of mine is answered",
});
