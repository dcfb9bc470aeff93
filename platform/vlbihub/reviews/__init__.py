"""The review of comparisons: reviewers, comments, verdicts and notifications."""
