"""What can be wrong with a dossier. Each profile puts these under its own rule numbers."""

from collections.abc import Iterator

from infopack.checks.files import DEFAULT_FORMATS, digest_faults, format_faults, in_field, size_agrees
from infopack.checks.files import program_faults as file_program_faults
from infopack.checks.rules import NOT_RUN, Fault, Faults, RuleBook, error, warning
from infopack.formats.catalogue import format_suggested_by, opens_under_name
from infopack.model import ComponentRole, PackageFile
from infopack.profiles.base import Batch
from infopack.profiles.dossiers.reading import Dossier, stated_digest
from infopack.text import InputError, Text

_IN_METADATA = Text("元数据中的数字摘要", "数字摘要 in the metadata")
_STEP = Text("第 {number} 个办理环节", "process step {number}")
_ABSENT = Text(
    "元数据列有此文件（计算机文件名），但移交数据中没有。请补上",
    "The metadata lists this file (计算机文件名), but the transfer does not hold it. Add it",
)
_UNLISTED = Text(
    "此文件未列入元数据（计算机文件名）。请补入元数据，或从移交数据中删去",
    "The metadata does not list this file (计算机文件名). List it, or remove it",
)
_SIZE_DIFFERS = Text(
    "元数据记录的计算机文件大小为 {stated}，实际为 {found} 字节。请核对后重新导出",
    "The metadata gives 计算机文件大小 as {stated}, but the file has {found} bytes. Export it again",
)
_FORMAT_DIFFERS = Text(
    "元数据记录的格式信息为 {stated}，而文件内容为 {found}。请核对后更正",
    "The metadata gives 格式信息 as {stated}, but the content is {found}. Correct it",
)


class SurveyedBatch(Batch, kw_only=True):
    """`noted` holds, by rule, the faults that showed while the files were being divided into records."""

    noted: dict[str, list[Fault]] = {}

    def note(self, rule: str, *faults: Fault) -> None:
        self.noted.setdefault(rule, []).extend(faults)


def report_noted(rulebook: RuleBook) -> None:
    """Call it once all rules are declared."""
    for info in rulebook.rules:

        def noted(batch: SurveyedBatch, rule: str = info.id) -> list[Fault]:
            return batch.noted.get(rule, [])

        rulebook.batch(info.id)(noted)


def link_faults(dossier: Dossier) -> Iterator[Fault]:
    for name in dossier.absent:
        yield error(name, _ABSENT)
    for examined in dossier.unlisted:
        yield error(examined.file.path, _UNLISTED)


def value_faults(dossier: Dossier) -> Iterator[Fault]:
    if dossier.metadata and dossier.metadata_file:
        where = dossier.metadata_file.file.path
        yield from dossier.metadata.record.malformed(where)
        for line in dossier.metadata.lines:
            yield from line.values.malformed(where)
    for number, (where, step) in enumerate(dossier.steps, 1):
        yield from step.malformed(where, _STEP.format(number=number))


def attribute_faults(dossier: Dossier) -> Faults:
    """Each file against its stated digest, size and format. Not run if a component has no digest."""
    compared = {examined.file.path for values, examined in dossier.listed if stated_digest(values)}
    if any(component.file and component.file.path not in compared for component in dossier.components):
        yield NOT_RUN
    for values, examined in dossier.listed:
        file = examined.file
        if digest := stated_digest(values):
            yield from digest_faults(digest, examined, _IN_METADATA)
        try:
            if (size := values.text("计算机文件大小")) and not size_agrees(size, file.size):
                yield error(file.path, _SIZE_DIFFERS, stated=size, found=file.size)
        except InputError as problem:
            yield error(file.path, in_field("计算机文件大小", problem))
        stated = values.text("格式信息")
        claimed = f"file.{stated}"
        if file.facts and format_suggested_by(claimed) and not opens_under_name(file.facts.format, claimed):
            yield warning(file.path, _FORMAT_DIFFERS, stated=stated, found=file.facts.format.upper())


def damage_faults(dossier: Dossier) -> Iterator[Fault]:
    for examined in dossier.files:
        if examined.damage:
            yield error(examined.file.path, examined.damage)


def content_files(dossier: Dossier) -> Iterator[PackageFile]:
    """Every original and conversion."""
    for component in dossier.components:
        yield from filter(None, (component.file, component.converted))


def opening_faults(dossier: Dossier) -> Iterator[Fault]:
    """Every component opens and is of a common format, and nothing in the dossier is a program."""
    common = DEFAULT_FORMATS[ComponentRole.ATTACHMENT]
    for component in dossier.components:
        if component.file:
            faults = format_faults(component.file, common)
            # That an original keeps poorly is answered by the conversion beside it.
            yield from (f for f in faults if f.severity == "error" or not component.converted)
        if component.converted:
            yield from format_faults(component.converted, common)
    if dossier.scans_pdf:
        yield from format_faults(dossier.scans_pdf, common)
    for examined in dossier.files:
        yield from file_program_faults(examined.file)
