from archives.core import signals
from archives.schedules import filed_under

signals.forward(signals.records_prepared, filed_under.remember_on_filing, "fonds", "documents")
signals.forward(signals.records_indexed, filed_under.index_decisions, "records")
