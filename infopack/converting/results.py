"""What a conversion aims at and how it went. These values are stored with the copy."""

from enum import StrEnum

from msgspec import Struct

from infopack.text import InputError, Text

# Layout programs drop or respell a few characters, such as field codes and hyphens.
ENOUGH_TEXT = 0.98


class Target(StrEnum):
    PDF = "pdf"
    TIFF = "tiff"
    SEARCHABLE = "searchable"  # a scan with its recognised text under the picture
    UNSEALED = "unsealed"  # the same format, with the look of its seals and no signature


class Verdict(StrEnum):
    MATCHES = "matches"
    DIFFERS = "differs"
    NOT_COMPARED = "not_compared"


class Comparison(Struct, kw_only=True, omit_defaults=True):
    """None stands for what the source does not have, or does not state."""

    source_pages: int | None = None
    pages: int | None = None
    text_kept: float | None = None  # the share of the source's letters and digits that the copy has
    same_pictures: bool | None = None
    pictures_left_out: int = 0  # those that a web page only links to

    @property
    def verdict(self) -> Verdict:
        results = [
            None if self.source_pages is None else self.source_pages == self.pages,
            None if self.text_kept is None else self.text_kept >= ENOUGH_TEXT,
            self.same_pictures,
        ]
        if False in results or self.pictures_left_out:
            return Verdict.DIFFERS
        return Verdict.MATCHES if True in results else Verdict.NOT_COMPARED


class Conversion(Struct, kw_only=True, omit_defaults=True):
    target: Target
    source_format: str
    format: str
    tool: str  # with its version
    comparison: Comparison
    standard: str = ""  # `PDF/A-2b`, where the copy says that it is
    text_only: bool = False  # layout, pictures and seals are lost, and every page says so


class NotConverted(InputError):
    """No copy was made. `text` names the file, if that is known; `reason` never does."""

    def __init__(self, reason: Text, name: str = "") -> None:
        super().__init__(Text(f"{name}：{reason.zh}", f"{name}: {reason.en}") if name else reason)
        self.reason = reason
