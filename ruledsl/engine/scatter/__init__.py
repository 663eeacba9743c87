"""The general native method: each parent adds to its children, and a run costs only its two ends."""
