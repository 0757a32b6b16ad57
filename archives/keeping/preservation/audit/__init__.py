"""Comparing the store, the catalogue and the log with each other, and repairing from sound copies."""

from archives.keeping.preservation.audit.running import run_audit, start_audit
