"""Access levels on their way: extra fields of a package, which any repository may read or ignore."""

from msgspec.structs import replace

from archives.models import Batch, Channel, Level
from archives.records.documents import RecordDocument
from infopack.fields import extra_value
from infopack.model import ExtraField, Package
from infopack.profiles.base import LEVEL_FIELD

# From the most open to the strictest. The words are a stored format, and are not translated.
_WORDS = {Level.OPEN: "开放", Level.INTERNAL: "本单位", Level.CONTROLLED: "控制", Level.RESTRICTED: "限制"}
_LEVELS = {word: level for level, word in _WORDS.items()}


def state_levels(package: Package, document: RecordDocument) -> None:
    """Write the record's level into its package, and that of each component that has its own."""
    description = package.description
    package.description = replace(description, extra=_stating(description.extra, document.level))
    for component, kept in zip(package.components, document.components, strict=True):
        component.extra = _stating(component.extra, kept.level)


def stated_level(extra: list[ExtraField]) -> Level | None:
    """A word that is not known counts as the strictest."""
    word = extra_value(extra, LEVEL_FIELD)
    return _LEVELS.get(word, Level.RESTRICTED) if word else None


def apply_levels(documents: list[RecordDocument]) -> None:
    """Before they are first stored. Only a transfer's new record may become more open than it would be."""
    stating = [document for document in documents if _states_any(document)]
    batches = Batch.objects.filter(uuid__in={one.batch for one in stating}, channel=Channel.TRANSFER)
    transfers = set(batches.values_list("uuid", flat=True))
    for document in stating:
        may_open = document.batch in transfers and not document.version
        description = document.description
        if (level := stated_level(description.extra)) and (may_open or _at_least(level, document.level)):
            document.level = level.value
        document.description = replace(description, extra=_stating(description.extra, ""))
        for component in document.components:
            level = stated_level(component.extra)
            if level and (may_open or _at_least(level, component.level or document.level)):
                component.level = level.value
            component.extra = _stating(component.extra, "")


def _states_any(document: RecordDocument) -> bool:
    return any(map(stated_level, [document.description.extra, *(one.extra for one in document.components)]))


def _at_least(level: Level, other: str) -> bool:
    return list(_WORDS).index(level) >= list(_WORDS).index(Level(other))


def _stating(extra: list[ExtraField], level: str) -> list[ExtraField]:
    others = [field for field in extra if field.key != LEVEL_FIELD]
    return [*others, ExtraField(key=LEVEL_FIELD, value=_WORDS[Level(level)])] if level else others
