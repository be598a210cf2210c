"""Perfect foresight, expectation errors and the extended path."""
