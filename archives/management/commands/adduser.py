import getpass
import sys
from argparse import ArgumentParser
from typing import Any

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from archives.core import accounts, departments
from archives.core.commands import LantaiCommand, WrongCall
from archives.core.models.people import FONDS_ROLES
from archives.core.transactions import exclusive
from archives.models import Department, Fonds, Role, Seat, User


class Command(LantaiCommand):
    help = "Create an account or give it a further role, and print a new API token."

    def add_options(self, parser: ArgumentParser) -> None:
        parser.add_argument("username", metavar="NAME")
        parser.add_argument("--role", required=True, choices=Role.values)
        parser.add_argument("--fonds", help="needed for a clerk, officer or approver if there are several")
        parser.add_argument("--department", help="a clerk's or approver's department, by its code")
        parser.add_argument("--full-name", default="")
        parser.add_argument(
            "--password",
            action="store_true",
            help="set a password for the browser; asked for, or read from stdin",
        )

    def run(self, **options: Any) -> None:
        fonds = self.fonds(options["fonds"]) if options["fonds"] else self._only_fonds(options["role"])
        password = self._ask_password() if options["password"] else None
        with exclusive():
            user = User.objects.filter(username=options["username"]).first()
            user = user or accounts.add_user(options["username"], name=options["full_name"])
            if password:
                accounts.set_password(user, password)
            department = None
            if options["department"] and fonds:
                department = departments.find_department(fonds, options["department"])
                department = department or Department.objects.create(fonds=fonds, code=options["department"])
            held = accounts.give_role(user, options["role"], fonds=fonds, department=department)
            token = accounts.issue_token(user, name="adduser")
        text = _("%(user)s: %(role)s\nAPI token (shown only now): %(token)s")
        text %= {"user": user.username, "role": held, "token": token}
        if not user.has_usable_password():
            text += "\n" + _("To sign in with a browser too, run this again with --password.")
        self.answer({"token": token, "username": user.username, "role": held.role}, text)

    def _only_fonds(self, role: str) -> Fonds | None:
        if role not in FONDS_ROLES:
            return None
        offices = list(Fonds.objects.filter(seat=Seat.OFFICE)[:2])
        if len(offices) != 1:
            raise WrongCall(_("This role needs a fonds. Name it with --fonds."))
        return offices[0]

    def _ask_password(self) -> str:
        password = (
            getpass.getpass(_("Password: ")) if sys.stdin.isatty() else sys.stdin.readline().rstrip("\r\n")
        )
        try:
            validate_password(password)
        except ValidationError as error:
            raise WrongCall(" ".join(error.messages)) from error
        return password
