"""Corrections, late components, paper twins and printed finding aids."""
