import pytest

from infopack.model import ComponentRole
from tests.builders.holdings import component, file_records, package


@pytest.fixture
def record_with(fonds):
    """A filed record with these attachments besides its draft, final text and handling sheet."""

    def make(attachments, number=1, fonds=fonds):
        one = package(number, fonds=fonds.code)
        one.components += [
            component(name, ComponentRole.ATTACHMENT, data) for name, data in attachments.items()
        ]
        return file_records(fonds, one)[0]

    return make
