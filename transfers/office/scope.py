"""Which records go to the repository, and in which profile."""

from django.db.models import Q, QuerySet

from archives.models import Fonds, Record, RecordState
from infopack.profiles import Profile, Purpose, all_profiles, get_profile
from infopack.profiles.base import Question
from infopack.profiles.zhejiang_2018.demands import PURPOSE
from infopack.regions import REGIONS

RETENTIONS_OPTION = "transfer_retentions"
BACKUP_PROFILE = "zhejiang-2018"


def transfer_profiles() -> list[Profile]:
    usual = {rules.profile for rules in REGIONS.values()}
    return [p for p in all_profiles() if p.purpose is Purpose.TRANSFER or p.name in usual]


def questions_of(profile: Profile) -> list[Question]:
    """Whether it is a registered backup is part of the plan, and is not asked again."""
    return [question for question in profile.questions if question != PURPOSE]


def usual_profile(fonds: Fonds) -> str:
    return fonds.rules.profile


def retentions_that_go(fonds: Fonds, profile: str = "") -> list[str]:
    return fonds.options.get(RETENTIONS_OPTION) or list(
        get_profile(profile or usual_profile(fonds)).retentions
    )


def electronic_records(fonds: Fonds) -> QuerySet[Record]:
    """Those not yet transferred. A mere entry of a paper record has nothing to send."""
    return fonds.records.filter(state=RecordState.FILED, file_count__gt=0)


def held_years(fonds: Fonds) -> list[int]:
    records = fonds.records.kept().filter(file_count__gt=0, retention__in=retentions_that_go(fonds))
    return sorted(filter(None, records.order_by().values_list("year", flat=True).distinct()))


def fitting(profile: Profile) -> Q:
    """A category may have a subdivision, as in KJ·JJ."""
    if not profile.categories:
        return Q()
    condition = Q(category__in=profile.categories)
    for category in profile.categories:
        condition |= Q(category__startswith=f"{category}·")
    return condition
