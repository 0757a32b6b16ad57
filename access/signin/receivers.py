from access.signin import sessions
from archives.core.signals import forward, readers_events_linked

forward(readers_events_linked, sessions.note_sign_ins, "events")
