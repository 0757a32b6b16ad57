from datetime import timedelta

import pytest
from django.utils import timezone

from access.permissions.grants import grant
from archives.records.masking import Masking, mask, mask_fields
from infopack.model import Description, ExtraField
from tests.builders.holdings import file_records, package


@pytest.mark.parametrize(
    ("text", "masked"),
    [
        ("张三33010219900307123X的申请", "张三330***************的申请"),
        ("330102 19900307 123x", "330*****************"),
        ("330102900307123", "330************"),
        ("手机13812345678、139 1234 5678", "手机138********、139**********"),
        ("+8613812345678", "+86138********"),
        ("１３８１２３４５６７８", "１３８********"),
        ("0571-87654321", "057**********"),
        ("（0571）87654321", "（05***********"),
        ("联系电话：87654321。", "联系电话：876*****。"),
    ],
)
def test_numbers_are_masked_however_typed(text, masked):
    assert mask(text) == masked


@pytest.mark.parametrize(
    "text", ["示档发〔2014〕15号", "J183-WS·2014-D30-BGS-0015", "20170717001", "2014-05-19", "拨款12000000元"]
)
def test_other_numbers_stay(text):
    assert mask(text) == text


def test_personal_fields_are_hidden_whole():
    extra = [ExtraField(key="Address", value="某街1号", personal=True), ExtraField(key="Kind", value="许可")]
    assert [field.value for field in mask_fields(Description(extra=extra)).extra] == ["******", "许可"]


def test_who_sees_the_numbers_and_the_process(fonds, officer, make_user, django_assert_max_num_queries):
    [record] = file_records(fonds, package(title="关于13812345678来电的答复"))
    user, until = make_user("requester"), timezone.now() + timedelta(days=1)
    assert Masking(officer).document(record) == record.document
    masking = Masking(user)
    with django_assert_max_num_queries(3):  # the user's roles, and the two of `Masking`
        assert {masking.row(record).title for _ in range(5)} == {"关于138********来电的答复"}
    assert record.title == "关于13812345678来电的答复"
    assert b"13812345678" not in masking.document(record).encode()
    assert masking.document(record).process == []
    grant(user, [record], "view", until=until, scope="final")
    assert (Masking(user).shows_personal(record), Masking(user).document(record).process) == (False, [])
    grant(user, [record], "view", until=until, shows_personal=True)
    assert (Masking(user).shows_personal(record), len(Masking(user).document(record).process)) == (True, 2)
