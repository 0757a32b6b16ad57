"""Backup sets: writing them while the system is in use, and restoring from them."""
