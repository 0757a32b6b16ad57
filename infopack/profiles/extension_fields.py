"""A record's volume and category in extension fields, which every dialect has and any repository may ignore.

The keys are a stored format. They follow the record's own fields, which may have the same names.
"""

from collections.abc import Callable

import msgspec
from msgspec.structs import replace

from infopack.categories import Category
from infopack.codes import normalise_code
from infopack.fields import parse_count, parse_year
from infopack.model import ExtraField, Package, VolumeDescription
from infopack.retention import parse_retention
from infopack.schemes import require_sound
from infopack.text import InputError, Text

_CODE, _PAGE, _ITEMS, _SCHEME, _OWN = "所属案卷档号", "卷内页号", "全卷件数", "门类方案", "案卷扩展项·"
_OF_VOLUME = {
    "案卷题名": "title", "案卷门类代码": "category", "案卷年度": "year", "案卷保管期限": "retention",
    "案卷机构或问题": "department", "立卷单位": "author", "案卷密级": "secrecy", "案卷备注": "note",
    "本卷情况说明": "remarks", "立卷人": "compiled_by", "检查人": "checked_by", "立卷时间": "compiled_on",
}  # fmt: skip
_PARSERS: dict[str, Callable[[str], object]] = {
    _CODE: normalise_code,
    _ITEMS: parse_count,
    "案卷年度": parse_year,
    "案卷保管期限": parse_retention,
}
_LONGEST = {_CODE: 200, "案卷门类代码": 32}

_IN_FIELD = Text("扩展项“{key}”：{reason}", "The extension field {key}: {reason}")
_TOO_LONG = Text("超过 {most} 个字符，请更正", "it has over {most} characters; correct it")
_NO_SCHEME = Text(
    "不是可识别的门类方案（{reason}）。请重新导出，或删去此项",
    "it is no category that can be read ({reason}). Export the package again, or remove the field",
)


def volume_of(package: Package) -> VolumeDescription | None:
    """As described or, failing that, as named."""
    code = package.description.volume
    return package.volume or (VolumeDescription(code=code) if code else None)


def extensions_of(package: Package) -> list[ExtraField]:
    """What a writer puts into the record's extensions: its own extra fields, and then these."""
    values: dict[str, object] = {_SCHEME: package.scheme}
    if volume := volume_of(package):
        values |= {_CODE: volume.code, _ITEMS: package.volume_items}
        values |= {key: getattr(volume, attribute) for key, attribute in _OF_VOLUME.items()}
    values[_PAGE] = package.description.page_number
    added = [ExtraField(key=key, value=str(value)) for key, value in values.items() if value]
    added += [replace(field, key=_OWN + field.key) for field in volume.extra] if volume else []
    return package.description.extra + added


def take_extensions(package: Package) -> None:
    """The reverse, in place. Raises InputError for a value that cannot be read."""
    description = package.description
    start = max((n for n, field in enumerate(description.extra) if field.key == _CODE), default=None)
    own, later = description.extra[:start], [] if start is None else description.extra[start:]
    if later:
        values = {field.key: _parsed(field) for field in later}
        named = {attribute: values[key] for key, attribute in _OF_VOLUME.items() if key in values}
        volume = msgspec.convert(named | {"code": values[_CODE]}, VolumeDescription)
        if named or not package.volume or package.volume.code != volume.code:  # else the reader knows more
            package.volume = volume
        package.volume_items = msgspec.convert(values.get(_ITEMS, 0), int)
        description.volume, description.page_number = volume.code, str(values.get(_PAGE, ""))
    elif own and own[-1].key == _PAGE:
        description.page_number = own.pop().value
    for field in later:
        if package.volume and field.key.startswith(_OWN):
            package.volume.extra.append(replace(field, key=field.key.removeprefix(_OWN)))
        elif field.key not in (_CODE, _PAGE, _ITEMS, *_OF_VOLUME):
            own.append(field)
    for field in [field for field in own if field.key == _SCHEME and field.value.startswith("{")]:
        own.remove(field)
        package.scheme = field.value
        category_in(package)
    description.extra = own


def category_in(package: Package) -> Category | None:
    if not package.scheme:
        return None
    try:
        require_sound(category := msgspec.json.decode(package.scheme, type=Category))
    except (msgspec.DecodeError, RecursionError, InputError) as problem:
        reason = problem.text if isinstance(problem, InputError) else problem
        raise InputError(_IN_FIELD.format(key=_SCHEME, reason=_NO_SCHEME.format(reason=reason))) from problem
    return category


def _parsed(field: ExtraField) -> object:
    try:
        if len(field.value) > (most := _LONGEST.get(field.key, len(field.value))):
            raise InputError(_TOO_LONG.format(most=most))
        return _PARSERS.get(field.key, str)(field.value)
    except InputError as problem:
        raise InputError(_IN_FIELD.format(key=field.key, reason=problem.text)) from problem
