"""What a file's name and folders say of where it belongs."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from infopack.tables.catalogue_values import loose_key

_PAGE_SUFFIX = re.compile(r"(?:[-_. ]+[P第]?(\d{1,8})页?|\s*[(（](\d{1,4})[)）]|[-_]?D(\d\d))$", re.I)
_NUMBERED = re.compile(r"(.*?)(\d{1,9})[页)）]?")
_WORDS_AFTER_CODE = re.compile(r"(?<=\d)(?:\s+\D|[-_ ]*[\u4e00-\u9fff（(]\D).*")


@dataclass(frozen=True, slots=True)
class Claim:
    """With a `volume`, the `number` may be a page of it or an item in it; its other files decide."""

    item: str = ""
    volume: str = ""
    number: int | None = None
    series: str = ""  # what stands before the number: 封面1 and 目录1 are not page 1
    like_a_code: bool = False  # its page follows the code as a further part would


def natural_order(name: str) -> list[str | int]:
    return [int(part) if n % 2 else part for n, part in enumerate(re.split(r"(\d{1,18})", name.casefold()))]


def numbered(stem: str) -> tuple[str, int | None]:
    match = _NUMBERED.fullmatch(stem)
    return (match[1], int(match[2])) if match else (stem, None)


class _Codes:
    """File systems and typists replace a code's punctuation and leading zeros, or leave out its fonds."""

    def __init__(self, fonds: str, codes: Iterable[str]) -> None:
        self._fonds = loose_key(fonds)
        self._by_key: dict[str, list[str]] = defaultdict(list)
        for code in codes:
            self._by_key[loose_key(code)].append(code)

    def named(self, name: str) -> str:
        key = loose_key(name)
        fitting = self._by_key.get(key) or self._by_key.get(f"{self._fonds}-{key}", [])
        if len(fitting) > 1:
            fitting = [code for code in fitting if same_spelling(code, name)]
        return fitting[0] if len(fitting) == 1 else ""

    def spelt(self, names: list[str]) -> str:
        """By the last name, with as many before it as it takes. A title may follow the code."""
        for parts in (names, [_WORDS_AFTER_CODE.sub("", name) for name in names]):
            for start in reversed(range(len(parts))):
                if code := self.named("-".join(parts[start:])):
                    return code
        return ""


def same_spelling(code: str, name: str) -> bool:
    return re.findall(r"[^\W_]+", code.upper()) == re.findall(r"[^\W_]+", name.upper())


class Names:
    def __init__(self, fonds: str, volume_of: dict[str, str]) -> None:
        """`volume_of` has every item's code, with its volume's or an empty one."""
        self._volume_of = volume_of
        self._items, self._volumes = _Codes(fonds, volume_of), _Codes(fonds, set(volume_of.values()) - {""})
        self._owner = lru_cache(maxsize=64)(self._owner_of_folder)

    def claim(self, folder: str, stem: str) -> Claim | None:
        item, volume = self._owner(folder)
        series, number = numbered(stem)
        if stem.isdigit() and (item or volume):
            return Claim(item, volume, number)
        if own := self._items.named(stem) or self._items.named(_WORDS_AFTER_CODE.sub("", stem)):
            if own == item or not self._could_be_page(stem, self._volume_of[own]):
                return Claim(own)
            return Claim(own, self._volume_of[own], number)
        if item:
            return Claim(item, number=number, series=series)
        if whole := self._volumes.spelt([stem]):
            return Claim(volume=whole, number=1)
        if suffix := _PAGE_SUFFIX.search(stem):
            before, page = stem[: suffix.start()], int(suffix[1] or suffix[2] or suffix[3])
            if own := self._items.spelt([*folder.split("/"), before]):
                return Claim(own, number=page, like_a_code=suffix[0].startswith("-"))
            if whole := self._volumes.named(before):
                return Claim(volume=whole, number=page)
        if volume:
            is_page = number is not None and not re.search(r"\d[\W_]+$", series)
            return Claim(volume=volume, number=number, series=series) if is_page else None
        if own := self._items.spelt([*folder.split("/"), stem]):
            return Claim(own)
        whole = self._volumes.spelt([*folder.split("/"), stem])
        return Claim(volume=whole, number=1) if whole else None

    def _could_be_page(self, stem: str, volume: str) -> bool:
        suffix = _PAGE_SUFFIX.search(stem)
        return bool(volume and suffix and self._volumes.named(stem[: suffix.start()]) == volume)

    def _owner_of_folder(self, folder: str) -> tuple[str, str]:
        """Its item or its volume. A folder such as TIF or 附件1 belongs to the one above; 004 does not."""
        names = folder.split("/")
        while names:
            if item := self._items.spelt(names):
                return item, ""
            if volume := self._volumes.spelt(names):
                return "", volume
            if re.match(r"\d|.*\d[\W_]+\d", names.pop()):
                break
        return "", ""
