"""Volumes (案卷) for their users: the list, a volume's page, and linking old rows into volumes."""
