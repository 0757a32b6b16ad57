from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from archives.core.commands import LantaiCommand, WrongCall
from archives.core.outside_files import writing_whole
from archives.keeping.proof.bundles import bundle_name, write_bundle
from infopack.codes import normalise_code
from pagekit.downloads import safe_file_name


class Command(LantaiCommand):
    help = "Write a record's evidence bundle: a zipped BagIt bag that sha256sum and openssl can check."

    def add_options(self, parser: ArgumentParser) -> None:
        parser.add_argument("code", help="the record's archival code")
        parser.add_argument("--fonds", required=True)
        parser.add_argument("--out", type=Path, default=Path(), help="a folder or a file name")

    def run(self, **options: Any) -> None:
        code, out = options["code"], options["out"]
        records = self.fonds(options["fonds"]).records.kept()
        record = records.filter(code=code).first() or records.filter(code=normalise_code(code)).first()
        if record is None:
            raise WrongCall(_("This fonds holds no record with the archival code %(code)s.") % {"code": code})
        out = out / safe_file_name(bundle_name(record)) if out.is_dir() else out
        with writing_whole(out) as stream:
            write_bundle(record, stream, None)
        self.answer({"code": record.code, "path": str(out)}, str(out))
