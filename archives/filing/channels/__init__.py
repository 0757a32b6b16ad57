"""The ways in for OA systems: resumable uploads, Web Services and a watched folder."""
