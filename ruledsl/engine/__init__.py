"""Counts and label tables from a rule."""
