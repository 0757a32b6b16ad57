import pytest
from django.urls import reverse


@pytest.mark.parametrize(
    ("question", "status"),
    [
        ({"year_min": 2015, "year_max": 2014}, 400),
        ({"date_min": "2014-06", "date_max": "2014-05-31"}, 400),
        ({"date_min": "2014-06-02", "date_max": "2014"}, 200),
        ({"year_min": 2014, "year_max": 2014}, 200),
    ],
)
def test_a_search_says_that_its_range_is_reversed(api, client, officer, question, status):
    assert api(officer).get("/api/v1/records/", question).status_code == status
    client.force_login(officer)
    assert ("请对调" in client.get("/records/", question).text) == (status == 400)


def test_the_log_says_that_its_range_is_reversed(client, make_user):
    client.force_login(make_user("auditor"))
    for after, told in (("2026-02-01", True), ("2026-01-01", False)):
        page = client.get(reverse("lifecycle:log"), {"at_after": after, "at_before": "2026-01-01"})
        assert ("请对调" in page.text) == told
