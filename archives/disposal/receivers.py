from archives.core.signals import forward, records_indexed
from archives.disposal import legal_holds

forward(records_indexed, legal_holds.index_holds, "records")
