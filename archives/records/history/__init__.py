"""The log's events as people read them."""
