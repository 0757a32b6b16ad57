"""The home page, a record's page and the fonds' settings."""
