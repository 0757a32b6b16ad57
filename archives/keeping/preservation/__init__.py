"""Keeping the holdings intact: copies, backup and restore, rebuild, audit and migration."""
