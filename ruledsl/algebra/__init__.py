"""From a rule to its functional equation, its kernel and its solution."""
