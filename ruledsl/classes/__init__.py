"""Permutations and inversion sequences that avoid patterns, by brute force."""
