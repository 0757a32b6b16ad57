"""What a record is, who may see it, and how it changes."""
