"""Write packages and their manifest as annex 1 lays them out."""

import zipfile
from collections.abc import Iterable, Mapping
from datetime import datetime
from pathlib import Path

from infopack.containers import name_key, safe_file_name
from infopack.dates import CHINA_TIME
from infopack.digests import Digest, digest_stream
from infopack.fields import Table, model_values
from infopack.model import SPELLINGS, Component, Description, Direction, Manifest, Package, PackageFile
from infopack.packing import ZipWriter, appearing_whole
from infopack.profiles.zhejiang_2019 import carrying, tables
from infopack.text import InputError, Text
from infopack.xml import Element, add_extensions, new_element, serialise

_TIMES = {"YJSJ", "JSSJ", "CLSJ", "CJSJ", "XGSJ"}

_NO_CODE = Text("“{title}”还没有档号，不能打包", "“{title}” has no archival code yet, and cannot be packed")
_SAME_CODE = Text("档号 {code} 在批次中出现两次", "The code {code} occurs twice in the batch")


def write_batch(packages: Iterable[Package], manifest: Manifest, out: Path) -> Path:
    """The manifest is written last, so a batch that was cut short never looks whole."""
    rows: dict[str, dict[str, str]] = {}
    fonds = manifest.fonds
    for package in (carrying.completed(package, manifest.office) for package in packages):
        description = package.description
        if description.code in rows:
            raise InputError(_SAME_CODE.format(code=description.code))
        with write_package(package, out).open("rb") as stream:
            digest = Digest("sha256", digest_stream(stream)["sha256"])
        values = _basic_values(description) | {"SZZY": str(digest)}
        rows[description.code] = {tag: values[tag] for tag in tables.CATALOG}
        fonds = fonds or description.fonds
    date = manifest.date or datetime.now(CHINA_TIME).date().isoformat()
    number = manifest.number or f"{date.replace('-', '')}001"
    title = f"{tables.MANIFEST_NAME}-{fonds}-{number}"
    root = new_element("description", title=title)
    header = {"QZH": fonds, "PCH": number, "JHRQ": date, "BSL": str(len(rows)), "BZ": manifest.note}
    _add_fields(root, tables.MANIFEST, header)
    for row in rows.values():
        _add_fields(new_element("catalog", root, title="电子公文条目信息"), tables.CATALOG, row)
    add_extensions(root, manifest.extra)
    with appearing_whole(out / safe_file_name(f"{title}.XML")) as partial:
        partial.write_bytes(serialise(root))
    return out


def write_package(package: Package, out_dir: Path, *, original: PackageFile | None = None) -> Path:
    """Write `<code>.zip`, with `package.evidence` as its verification files.

    With `original`, the package as first filed, it is a nested re-filing, and `package.components` need name
    only what is new or replaced.
    """
    package = carrying.as_tagged(package)
    description = package.description
    if not description.code:
        raise InputError(_NO_CODE.format(title=description.title))
    code = safe_file_name(description.code)
    target = out_dir / f"{code}.zip"
    with appearing_whole(target) as partial, zipfile.ZipFile(partial, "w") as archive:
        folder = ZipWriter(archive, code)
        folder.add_bytes(_basic_xml(description), tables.BASIC_FILE)
        folder.add_bytes(_process_xml(package), tables.PROCESS_FILE)
        materials = new_element("description", title="材料收取清单")
        for component in package.components:
            _add_material(materials, component, description.direction, folder)
        folder.add_bytes(serialise(materials), tables.MATERIALS_FILE)
        if original:
            digest = folder.add_file(original, f"{code}.zip").sha256
            if not any(file.name.lower().endswith(".sha256") for file in package.evidence):
                folder.add_bytes(f"{digest}  {code}.zip\n".encode(), f"{code}.SHA256")
        for file in package.evidence:
            name = safe_file_name(file.name)
            is_named_well = name.startswith(f"{code}.") and name_key(name) != name_key(f"{code}.zip")
            folder.add_file(file, name if is_named_well else f"{code}.{name}")
    return target


def _add_fields(parent: Element, table: Table, values: Mapping[str, str]) -> None:
    for tag, field in table.items():
        text = values[tag].replace("T", " ") if tag in _TIMES else values[tag]
        new_element(tag, parent, text, title=field.zh)


def _basic_values(description: Description) -> dict[str, str]:
    values = {tag: str(getattr(description, field.attribute) or "") for tag, field in tables.BASIC.items()}
    values["RQ"] = description.date and description.date.replace("-", "").ljust(8, "0")
    values["SFWLB"] = SPELLINGS[description.direction] if description.direction else ""
    return values


def _basic_xml(description: Description) -> bytes:
    root = new_element("description", title="基本信息元数据")
    _add_fields(root, tables.BASIC, _basic_values(description))
    add_extensions(root, description.extra)
    return serialise(root)


def _process_xml(package: Package) -> bytes:
    root = new_element("description", title="流程信息元数据")
    for step in package.process:
        element = new_element("process", root, title="流程信息")
        _add_fields(element, tables.PROCESS, model_values(step, tables.PROCESS))
        add_extensions(element, step.extra)
    return serialise(root)


def _add_material(
    root: Element, component: Component, direction: Direction | None, folder: ZipWriter
) -> None:
    kind = carrying.kind_of(component.role, direction)
    line = new_element("fileinfo", root, title="材料信息")
    collection = SPELLINGS[component.collection]
    _add_fields(
        line,
        tables.MATERIAL,
        {"CLMC": component.name, "CLLX": kind, "SQFS": collection, "WBSSM": component.reason},
    )
    details = new_element("detailinfo", line, title="计算机文件详细信息")
    if file := component.file:
        written = folder.add_file(file, tables.KIND_FOLDERS[kind], file.name)
        values = {
            "WJM": written.name,
            "CJSJ": file.created,
            "XGSJ": file.modified,
            "WJDX": f"{written.size}B",
            "GSXX": (file.facts.format if file.facts else Path(written.name).suffix[1:]).upper(),
            "WJSZZY": str(Digest("sha256", written.sha256)),
        }
        _add_fields(details, tables.FILE_DETAILS, values)
    add_extensions(line, component.extra)
