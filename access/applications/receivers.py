from access.applications import deciding
from access.permissions.grants import grants_revoked
from archives.core.signals import forward

forward(grants_revoked, deciding.follow_revocation, "grants", "actor", "reason")
