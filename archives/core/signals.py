"""How a lower layer tells the higher ones. A receiver, in an app's `receivers.py`, only calls that app."""

from collections.abc import Callable
from typing import Any

from django.dispatch import Signal

# (batch, checked: list[tuple[Package, RecordResult]]), a few hundred at a time. A receiver may add findings.
packages_checked = Signal()
# (fonds, documents: list[RecordDocument]) before they are first stored. A receiver may annotate them.
records_prepared = Signal()
# (batch), inside the transaction that changed its state.
batch_moved = Signal()
# (records: list[Record]) before their rows are written, outside the turn if they are many. A receiver may
# leave on each what it will need for `records_indexed`.
rows_prepared = Signal()
# (records: list[Record]), inside the transaction that wrote their rows: on filing, revision and rebuild.
records_indexed = Signal()
# (records: list[Record]), inside the transaction that left only their tombstones.
records_destroyed = Signal()
# (fonds, old: Category, new: Category), inside the transaction that changed the fonds' scheme.
category_changed = Signal()
# (), before a rebuild reads the store: an app drops what it derives from `records_indexed`.
rebuild_started = Signal()
# (), inside the transaction that ends a rebuild: an app reads its own objects back from the store.
catalogue_rebuilt = Signal()
# (events: list[Event]), in the turn that links them: where an app writes what a reader could not wait to.
readers_events_linked = Signal()


def forward(signal: Signal, function: Callable[..., object], *names: str) -> None:
    """Receive the signal by calling `function` with these of its arguments."""

    def receive(**sent: Any) -> None:
        function(*(sent[name] for name in names))

    signal.connect(receive, weak=False)
