"""The printed records: 备份登记表, 迁移登记表, and those of article 21's two checks."""

from typing import Any

from django.http import StreamingHttpResponse
from django.utils import timezone

from archives.core.models import Fonds, User
from archives.keeping.preservation import events, oversight
from archives.keeping.preservation.decisions import decisions_on, drills_by_backup
from archives.keeping.preservation.models import (
    Audit,
    Backup,
    FindingKind,
    Outcome,
    SampleCheck,
    StoreMigration,
)
from archives.keeping.preservation.sampling import FAULTY, as_drawn
from archives.records.gate import Action
from archives.records.models import Record
from pagekit.printing import pdf_response

_LISTED_FINDINGS = 500
_UNREADABLE = {FindingKind.MISSING, FindingKind.UNREADABLE, FindingKind.OBJECT_MISSING}
_CATALOGUE = {FindingKind.ROW_DIFFERS, FindingKind.ROW_MISSING}
_LOG = {kind for kind in FindingKind if kind.startswith("log_")}
_CHECKS = (
    (
        "完整性",
        "逐个文件重新计算摘要并比对，查找多出的文件",
        set(FindingKind) - _UNREADABLE - _CATALOGUE - _LOG,
    ),
    ("完整性", "目录数据与存储库比对", _CATALOGUE),
    ("可用性", "每个文件均存在且能完整读出", _UNREADABLE),
    ("安全性", "日志的摘要链和签名未被修改、删除或截断", _LOG),
)


def _print(
    template: str, title: str, subject: str, user: User, fonds: Fonds | None = None, **context: Any
) -> StreamingHttpResponse:
    today = timezone.localdate()
    overseen = [fonds] if fonds else user.fonds_with(*oversight.OVERSEERS)
    offices = list({(one.code, one.name): one for one in overseen}.values())  # a repository may repeat one
    context |= {"title": title, "today": today, "offices": offices, "user": user}
    response = pdf_response(f"preservation/print/{template}.html", context, f"{title}-{today:%Y%m%d}")
    events.REGISTER_EXPORTED.write(user, fonds=fonds, subject=subject, detail={"form": title})
    return response


def backup_register(year: int, user: User) -> StreamingHttpResponse:
    backups = Backup.objects.filter(started_at__year=year).exclude(outcome=Outcome.RUNNING).order_by("pk")
    own = oversight.fonds_uuids(user)
    drills = drills_by_backup()
    rows = [
        (
            backup,
            backup.set_then or backup.location.described(),
            drills[str(backup.uuid)],
            *backup.totals(own),
        )
        for backup in backups.select_related("location", "started_by")
    ]
    return _print(
        "backups",
        "电子档案备份登记表",
        f"backups:{year}",
        user,
        year=year,
        rows=rows,
        undescribed=backups.filter(set_then={}).exists(),
    )


def audit_record(audit: Audit, user: User) -> StreamingHttpResponse:
    findings = oversight.findings_for(audit, user)
    checks = [
        (quality, method, found.count(), found.filter(repaired=False).count())
        for quality, method, kinds in _CHECKS
        for found in [findings.filter(kind__in=kinds)]
    ]
    records, size = audit.totals(oversight.fonds_uuids(user))
    listed = oversight.masked(list(findings[:_LISTED_FINDINGS]), user)
    context: dict[str, Any] = {"audit": audit, "checks": checks, "records": records, "size": size}
    context |= {
        "findings": listed,
        "found": findings.count(),
        "left": findings.filter(repaired=False).count(),
    }
    return _print("audit", "电子档案技术检测记录", f"audit:{audit.uuid}", user, **context)


def sample_record(sample: SampleCheck, user: User) -> StreamingHttpResponse:
    own = Record.objects.visible_to(user, Action.MANAGE) | Record.objects.tombstones_for(user)
    items = sample.items.filter(record__in=own).select_related("record").defer("record__document_json")
    drawn = [(*as_drawn(item), item) for item in items.order_by("record__sort_key")]
    context: dict[str, Any] = {"sample": sample, "items": drawn}
    context["set"] = sample.set_then or sample.location.described()
    context["faulty"] = sample.items.filter(result__in=FAULTY).count()
    return _print("sample", "电子档案人工抽检记录", f"sample:{sample.uuid}", user, sample.fonds, **context)


def migration_register(migration: StoreMigration, user: User) -> StreamingHttpResponse:
    decided = decisions_on(migration)
    context: dict[str, Any] = {"migration": migration, "withdrawal": decided.get("withdraw")}
    if decision := decided.get("approve") or decided.get("reject"):
        context |= {"decision": decision, "decider": decision.actor_name or decision.actor}
    return _print("migration", "电子档案迁移登记表", f"migration:{migration.uuid}", user, **context)
