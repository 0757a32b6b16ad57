import pytest

from archives.core import accounts
from archives.core.refusals import Refused


@pytest.mark.parametrize("taken", ["system", "wangwu"])
def test_no_account_can_pass_for_another_or_for_the_system_in_the_log(fonds, taken):
    accounts.add_user("wangwu")
    with pytest.raises(Refused, match=taken):
        accounts.add_user(f" {taken.title()}")
