"""The normal form of a rule, and facts proved about it."""
