"""Format census and conversion."""
