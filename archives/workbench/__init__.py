"""The officer's own work on records: entering, importing, arranging and mending."""
