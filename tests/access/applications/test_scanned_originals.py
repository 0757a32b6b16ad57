from access.applications import applying
from tests.builders.files import image_bytes
from tests.builders.holdings import file_records
from tests.builders.scanned import with_files


def test_the_paper_of_a_scanned_record_can_be_borrowed(fonds, make_user):
    record = with_files(file_records(fonds)[0], {"1.jpg": image_bytes()})
    assert not record.has_paper
    assert (
        applying.apply(make_user("requester"), [record], purpose="核对", mode="paper", days=3).state
        == "pending"
    )
