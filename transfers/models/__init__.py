from transfers.models.office import Connection, Item, Transfer, TransferState
from transfers.models.repository import Arrival, ArrivalState, OfficeKey, Route
