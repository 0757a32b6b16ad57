"""Fills a demonstration's home: one account a role, then whatever each app's `demo.seed` adds."""

from django.apps import apps
from django.utils import timezone

from archives.core import accounts, offices
from archives.filing.demo import FONDS_CODE, OFFICE_NAME, Demo
from archives.models import Role, User
from pagekit.features import feature_modules

PASSWORD = "Lantai-demo-1"
_NAMES = {
    Role.OFFICER: "示例档案员",
    Role.CLERK: "示例文书",
    Role.APPROVER: "示例审批人",
    Role.REQUESTER: "示例利用者",
    Role.REPOSITORY: "示例接收员",
    Role.AUTHORITY: "示例审核员",
    Role.AUDITOR: "示例审计员",
    Role.ADMIN: "示例管理员",
}


def seed() -> list[tuple[str, str, str]]:
    """Returns each sign-in's user name, password and role. An app's part is added once."""
    fonds = offices.add_fonds(FONDS_CODE, OFFICE_NAME)
    users = {}
    for role, name in _NAMES.items():
        user = User.objects.filter(username=role).first()
        if user is None:
            user = accounts.add_user(role.value, name=name, password=PASSWORD)
            accounts.give_role(user, role, fonds=None if role in (Role.ADMIN, Role.AUDITOR) else fonds)
        users[role.value] = user
    demo = Demo(fonds, users, timezone.localdate().year)
    seeded = [name.rpartition(".")[2] for name in fonds.options.get("demo_apps", [])]
    for module in feature_modules("demo"):
        app = apps.get_containing_app_config(module.__name__)
        if app and app.label not in seeded:
            module.seed(demo)
            seeded = [*seeded, app.label]
            offices.update_fonds(fonds, None, options={"demo_apps": seeded})
    return [(role.value, PASSWORD, str(role.label)) for role in _NAMES]
