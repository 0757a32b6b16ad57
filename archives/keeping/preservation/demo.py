"""A first audit, so that the demonstration has a result to show and to print."""

from archives.core.models import Role
from archives.filing.demo import Demo
from archives.keeping.preservation.audit import run_audit, start_audit


def seed(demo: Demo) -> None:
    run_audit(start_audit(demo.users[Role.OFFICER]))
