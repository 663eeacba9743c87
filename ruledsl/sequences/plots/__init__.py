"""Figures of a table of labels and of the ratios of terms. Only this package imports matplotlib."""
