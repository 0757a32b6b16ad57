"""The pages of backups, audits, samples and migrations."""
