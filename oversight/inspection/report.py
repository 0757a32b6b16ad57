"""Which article asks for what, and the report as a whole."""

import hashlib
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from functools import partial

from django.utils import timezone, translation
from django.utils.translation import gettext as _

from archives.core.workflow import require_role
from archives.models import Event, Fonds, Role, User
from oversight import events
from oversight.inspection import filing, keeping, transfer
from oversight.inspection.points import Article, Chapter, Office, Point, Verdict
from pagekit.display import as_text
from pagekit.printing import render_pdf


@dataclass(frozen=True)
class Report:
    fonds: Fonds
    officer: User
    at: datetime
    log_end: Event | None
    chapters: list[Chapter]

    @property
    def points(self) -> list[Point]:
        return [point for chapter in self.chapters for one in chapter.articles for point in one.points]

    @property
    def tally(self) -> list[tuple[Verdict, int]]:
        counts = Counter(point.verdict for point in self.points)
        return [(verdict, counts[verdict]) for verdict in Verdict]


def inspect(fonds: Fonds, officer: User) -> Report:
    require_role(officer, fonds, Role.OFFICER)
    office = Office(fonds, officer)
    chapters = [_zhejiang_2019(office), _regional(office)]
    return Report(fonds, officer, timezone.now(), Event.objects.last(), chapters)


def print_report(fonds: Fonds, officer: User) -> bytes:
    """The log gets the file's digest, by which an inspector can tell that it is unchanged."""
    with translation.override("zh-hans"):
        report = inspect(fonds, officer)
        pdf = render_pdf("oversight/report.html", {"title": "电子档案管理检查报告", "report": report})
    detail = {"sha256": hashlib.sha256(pdf).hexdigest(), **{v.value: count for v, count in report.tally}}
    events.REPORT_PRINTED.write(officer, fonds=fonds, detail=detail)
    return pdf


def _chapter(regulation: str, articles: dict[str, list[Point]]) -> Chapter:
    return Chapter(regulation, [Article(number, points) for number, points in articles.items()])


def _no_duty(subject: str) -> list[Point]:
    return [Point(subject, Verdict.NOTED, _("Nothing to check in an office."))]


def _zhejiang_2019(office: Office) -> Chapter:
    declared = office.declared
    return _chapter(
        _("Zhejiang's measures on filing electronic documents and keeping electronic records (2019, no. 13)"),
        {
            "1": _no_duty(_("Purpose of the measures")),
            "2": [filing.unclassified(office)],
            "3–4": _no_duty(_("Terms and principles")),
            "5": [declared("rules")],
            "6": _no_duty(_("Duties of the authorities and repositories")),
            "7": [declared("nothing_withheld")],
            "8": [filing.schedule(office)],
            "9": [*filing.procedure(office)],
            "10": [filing.own_prefiling(office), declared("oa_prefiling")],
            "11": [*filing.timeliness(office)],
            "12": [*filing.completeness(office), declared("seals_and_scans")],
            "13": [filing.formats(office)],
            "14": [filing.channels(office)],
            "15": [filing.refiling(office)],
            "16": [*filing.without_paper(office)],
            "17": [declared("security")],
            "18": [declared("storage")],
            "19": [declared("system")],
            "20": [
                declared("backup_rules"),
                keeping.backups(),
                transfer.registered_backups(office),
                declared("registered_backup"),
            ],
            "21": [keeping.sample(office), keeping.technical_check(office)],
            "22": [keeping.upkeep(office)],
            "23": [keeping.service(office)],
            "24": [keeping.approval(office)],
            "25": [keeping.faithful_copies(office)],
            "26": [transfer.deadline(office)],
            "27": [transfer.acceptance(office)],
            "28–30": _no_duty(_("Closing provisions")),
        },
    )


def _regional(office: Office) -> Chapter:
    rules = office.fonds.rules
    points: dict[str, Callable[[Office], Point]] = {
        "purpose": lambda office: _no_duty(_("Purpose and scope"))[0],
        "closing": lambda office: _no_duty(_("Closing provisions"))[0],
        "earlier_backups": lambda office: _no_duty(_("Earlier registered backups"))[0],
        "platform": lambda office: Point(
            _("The province's transfer platform"), Verdict.NOTED, _("Not connected.")
        ),
        "packages": partial(transfer.packages, profile=rules.inspected_profile or rules.profile),
        "carriers": transfer.carriers,
        "scope": transfer.scope,
        "deadline": transfer.deadline,
        "acceptance": transfer.acceptance,
    }
    return _chapter(
        as_text(rules.regulation),
        {
            number: [points[name](office) if name in points else office.declared(name)]
            for number, name in rules.articles.items()
        },
    )
