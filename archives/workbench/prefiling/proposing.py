"""What the text of an official document says about it, for the form in which it is entered."""

from dataclasses import dataclass
from datetime import date

from infopack.describing.lines import plain_lines
from infopack.describing.rules import describe_pages


@dataclass(frozen=True)
class Proposal:
    """Named as the document's fields. What the text does not show is empty."""

    title: str
    document_number: str
    author: str
    date: date | None


def propose(text: str) -> Proposal:
    found = describe_pages([plain_lines(text)])
    return Proposal(
        found.title,
        found.document_number,
        found.author,
        date.fromisoformat(found.date) if found.date else None,
    )
