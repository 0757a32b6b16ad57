from archives.core import offices
from archives.models import Event


def test_a_change_of_one_option_logs_that_option_alone(fonds):
    offices.update_fonds(fonds, None, options={"one": 1, "two": 2}, departments={"BGS": "办公室"})
    offices.update_fonds(fonds, None, options={"one": 1, "two": 3}, departments={"RSC": "人事处"})
    assert Event.objects.last().detail["changes"] == {
        "options": [{"two": 2}, {"two": 3}],
        "departments": [{}, {"RSC": "人事处"}],
    }
