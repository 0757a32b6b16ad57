from archives.core import signals
from archives.workbench.prefiling import feedback

signals.forward(signals.batch_moved, feedback.follow_batch, "batch")
signals.forward(signals.records_indexed, feedback.mark_filed, "records")
signals.forward(signals.records_destroyed, feedback.forget, "records")
