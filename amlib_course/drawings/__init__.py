"""Figures that only the notebooks need."""
