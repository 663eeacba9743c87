"""Exact arithmetic on FLINT: polynomials, rational functions, and linear algebra over them."""
