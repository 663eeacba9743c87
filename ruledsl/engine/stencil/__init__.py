"""The fastest native method, for rules that act on their table as one uniform recurrence."""
