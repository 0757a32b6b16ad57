"""Write one record's folder: its files, and the metadata that lists them."""

import tempfile
from collections.abc import Mapping
from pathlib import Path

from msgspec import Struct

from infopack.digests import Digest
from infopack.fields import Table, add_fields, extra_value, model_values, unlisted
from infopack.model import SPELLINGS, Collection, Component, ComponentRole, Direction, Package, PackageFile
from infopack.packing import FolderWriter, Written
from infopack.profiles.base import LEVEL_FIELD, Purpose
from infopack.profiles.extension_fields import extensions_of
from infopack.profiles.shenzhen import tables
from infopack.profiles.shenzhen.merging import format_of, merge, pages_in
from infopack.sources import FileSource
from infopack.xml import Element, add_extensions, new_element, serialise

_MAIN = (ComponentRole.FINAL, ComponentRole.RECEIVED)
_KIND_NAMES = {role: kind for kind, role in tables.KINDS.items()} | {ComponentRole.RECEIVED: "正本"}
_ROLE_NAMES = {role: name for name, role in tables.ROLES.items()}
_OUTGOING = ("正本", "附件", "处理表", "定稿", "过程稿")
_INCOMING = ("处理表", "正本", "附件")
_TRANSFERRED = ("正本", "附件", "处理表", "定稿", "数字化副本")


class WrittenRecord(Struct):
    size: int
    metadata_sha256: str
    remark: str


class RecordWriter:
    """`name` is the record's identifier in filing, and its code in a transfer."""

    def __init__(self, package: Package, purpose: Purpose, name: str, folder: Path) -> None:
        self._package, self._purpose, self._name = package, purpose, name
        self._folder = FolderWriter(folder)
        self._is_incoming = package.description.direction is Direction.INCOMING
        self._kinds: tuple[str, ...] = _INCOMING if self._is_incoming else _OUTGOING
        if purpose is Purpose.TRANSFER:
            self._kinds = _TRANSFERRED
        self._lines = new_element("电子属性集合")
        self._additions = new_element(tables.ADDITIONS)
        self._position = self._files = self._size = 0

    def write(self, *, merged: bool, evidence: FolderWriter) -> WrittenRecord:
        """A record is written split if no page could be merged, or a component has a level of its own."""
        components = self._package.components
        merged = merged and not any(extra_value(one.extra, LEVEL_FIELD) for one in components)
        in_order = sorted(components, key=self._order)
        whole = self._already_merged() if merged else None
        merged = merged and bool(whole or any(map(pages_in, components)))
        remark = ""
        if merged and not whole:
            self._add_merged([file for file in map(pages_in, in_order) if file])
            left_out = [one.name for one in components if one.file and not pages_in(one)]
            remark = "各组件的原件存于“附件”" + (
                f"；未合并入版式文件：{'、'.join(left_out)}" if left_out else ""
            )
        for component in components:
            place = [] if component is whole else [tables.ATTACHMENTS if merged else self._place(component)]
            self._add_component(component, place)
        for file in self._package.evidence:
            element = new_element("凭证文件", self._additions)
            add_fields(
                element, tables.LINE, _file_values(file, evidence.add_file(file, file.name)), empty=False
            )
        place = [] if merged else [tables.METADATA_FOLDER]
        written = self._folder.add_bytes(serialise(self._metadata()), *place, f"{self._name}.XML")
        return WrittenRecord(self._size + written.size, written.sha256, remark)

    def _order(self, component: Component) -> int:
        kinds = _INCOMING if self._is_incoming else _OUTGOING
        kind = _KIND_NAMES.get(component.role, "")
        return kinds.index(kind) if kind in kinds else len(kinds)

    def _already_merged(self) -> Component | None:
        """The one OFD of a record that has nothing else but attachments."""
        parts = [one for one in self._package.components if one.file and one.role != ComponentRole.ATTACHMENT]
        is_whole = len(parts) == 1 and parts[0].role in _MAIN
        return parts[0] if is_whole and parts[0].file and format_of(parts[0].file) == "ofd" else None

    def _place(self, component: Component) -> str:
        kind = _KIND_NAMES.get(component.role, "")
        if kind not in self._kinds:
            kind = "定稿" if kind == "过程稿" and "定稿" in self._kinds else tables.ATTACHMENTS
        return f"{self._kinds.index(kind) + 1}.{kind}"

    def _add_merged(self, files: list[PackageFile]) -> None:
        with tempfile.TemporaryDirectory() as scratch:
            path = Path(scratch, "merged.ofd")
            merge(files, self._package.description.title, path)
            file = PackageFile(name=f"{self._name}.OFD", source=FileSource(str(path)))
            self._add_line(file, [], {"稿本": "正本", "合并自": "、".join(each.name for each in files)})

    def _add_component(self, component: Component, place: list[str]) -> None:
        values = {"稿本": _KIND_NAMES.get(component.role, tables.ATTACHMENTS)}
        values |= model_values(component, tables.FILE | tables.SCAN, keep_empty=False)
        values |= {"组件名称": component.name, "组件类型": _ROLE_NAMES[component.role]}
        if component.collection is not Collection.ELECTRONIC or component.reason:
            values |= {
                "组件收取方式": SPELLINGS[component.collection],
                "未收补收说明": component.reason,
            }
        if component.file:
            element = self._add_line(component.file, place, values)
        else:
            self._position += 1
            element = new_element("无文件组件", self._additions)
            add_fields(element, tables.LINE, values | {"件内顺序号": str(self._position)}, empty=False)
        add_extensions(element, unlisted(component.extra, tables.FILE | tables.SCAN))
        if component.converted:
            of_original = {"稿本": values["稿本"], "转换自": str(self._position)}
            of_original["原稿格式"] = Path(component.file.name).suffix if component.file else ""
            self._add_line(component.converted, place or [tables.ATTACHMENTS], of_original)

    def _add_line(self, file: PackageFile, place: list[str], values: Mapping[str, str]) -> Element:
        self._position += 1
        name = file.name
        if not place:
            name = f"{self._name}.OFD"
        elif self._purpose is Purpose.TRANSFER:
            self._files += 1
            name = f"{self._name}-{self._files:03}{Path(file.name).suffix.upper()}"
        written = self._folder.add_file(file, *place, name)
        self._size += written.size
        values = {**values, **_file_values(file, written), "件内顺序号": str(self._position)}
        element = new_element("电子属性", self._lines)
        add_fields(element, tables.FILE, values)
        for tag, group in (("数字化属性", tables.SCAN), (tables.ADDITIONS, tables.FILE_ADDITIONS)):
            if any(map(values.get, group)):
                add_fields(new_element(tag, element), group, values, empty=False)
        return element

    def _metadata(self) -> Element:
        description = self._package.description
        values = model_values(description, tables.FILED_RECORD)
        values["收发文"] = SPELLINGS[description.direction] if description.direction else ""
        if self._purpose is Purpose.FILING:
            values["公文标识"] = self._name
        root = new_element(tables.METADATA_ROOT)
        groups: tuple[tuple[Table, Table], ...] = (
            (tables.HEADING, tables.CODE_PARTS),
            (tables.FILING, tables.SCOPE_LEVELS),
        )
        for fields, parts_of_last in groups:
            add_fields(root, fields, values)
            add_fields(root[-1], parts_of_last, values)
        root.append(self._lines)
        steps = new_element("业务行为集合", root)
        for step in self._package.process:
            element = new_element("业务行为", steps)
            add_fields(element, tables.STEP, model_values(step, tables.STEP))
            add_extensions(element, unlisted(step.extra, tables.STEP))
        add_fields(self._additions, tables.RECORD_ADDITIONS, values, empty=False)
        if len(self._additions):
            root.append(self._additions)
        add_extensions(root, unlisted(extensions_of(self._package), tables.FILED_RECORD))
        return root


def _file_values(file: PackageFile, written: Written) -> dict[str, str]:
    return {
        "计算机文件格式信息": format_of(file),
        "计算机文件名": written.name,
        "计算机文件大小": f"{written.size}B",
        "计算机文件形成时间": file.created.replace("T", " "),
        "文件页数": str((file.facts and file.facts.pages) or ""),
        "原文件名": file.name if file.name != written.name else "",
        "计算机文件修改时间": file.modified.replace("T", " "),
        "数字摘要值": str(Digest("sha256", written.sha256)),
    }
