"""Paper: boxes, where they stand, and what is printed for boxes and volumes."""
