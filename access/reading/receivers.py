from access.reading import cache
from archives.core import signals

signals.forward(signals.records_destroyed, cache.forget, "records")
