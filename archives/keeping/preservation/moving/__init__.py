"""Migration to other storage or another digest algorithm: plan, approve, copy, verify, switch."""
