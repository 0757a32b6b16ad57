"""Keeping records intact and readable, and proving it."""
