"""What the transfer lists say, as a manifest."""

from contextlib import suppress

from infopack.containers import Entry
from infopack.model import ExtraField, Manifest
from infopack.profiles.batch_files import kept_with_batch
from infopack.profiles.zhejiang_2018 import demands
from infopack.profiles.zhejiang_2018.transfer_list import TransferList
from infopack.tables.catalogue_values import read_date
from infopack.text import InputError


def manifest_of(lists: list[tuple[Entry, TransferList]]) -> Manifest | None:
    if not lists:
        return None
    values, added = lists[0][1].values, {field.key: field.value for field in lists[0][1].added}
    manifest = Manifest(
        fonds=values.get("全宗号", "").upper(),
        office=values.get("单位名称", ""),
        number=added.pop("批次号", "") or values.get("移交清单名称", ""),
        note=added.pop("备注", ""),
    )
    with suppress(InputError):
        manifest.date = read_date(values.get("移交时间", ""), None)
    answers = {demands.PURPOSE.key: added.pop("报送类别", "")}
    answers |= {question.key: values.get(question.key, "") for question in (demands.KIND, demands.PERSON)}
    manifest.extra = [ExtraField(key=key, value=value) for key, value in (answers | added).items() if value]
    manifest.files = kept_with_batch(entry for entry, _ in lists)
    return manifest
