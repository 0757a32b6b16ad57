"""Importing and exporting catalogues."""
