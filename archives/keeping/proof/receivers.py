from archives.core import signals
from archives.keeping.proof import backlog

signals.forward(signals.records_indexed, backlog.index_backlog, "records")
