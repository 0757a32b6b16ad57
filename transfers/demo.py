"""A drafted transfer for the officer, and a few offices for the repository's board."""

from archives.filing.demo import Demo
from archives.models import Role
from transfers.office import drafting, scope
from transfers.repository import senders


def seed(demo: Demo) -> None:
    plan = drafting.Plan(year=demo.this_year - 5, profile=scope.usual_profile(demo.fonds), carrier="dvd")
    drafting.draft_transfer(demo.fonds, demo.users[Role.OFFICER], plan)
    for code, name, years_ago in ((demo.fonds.code, demo.fonds.name, 5), ("J200", "示例省水利厅", 7)):
        senders.register_office(
            demo.users[Role.REPOSITORY], code, name, demo.fonds.region, demo.this_year - years_ago
        )
