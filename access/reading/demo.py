"""A group of photographs and a recording for the demonstration, drawn and synthesised here."""

import io
import math
import tempfile
import wave
from array import array
from pathlib import Path

from archives.filing.demo import Demo
from archives.models import Role
from archives.workbench.catalogues.importing import carry_out, plan_import
from infopack.tables import TableColumn
from infopack.tables.writing import write_workbook

_SCENES = {"清晨": ("#f6d9b0", 0.15), "正午": ("#a9d3f2", 0.5), "傍晚": ("#e79a72", 0.85)}
_RATE, _SECONDS, _NOTES = 8000, 12, (262, 294, 330, 392, 440, 392)


def seed(demo: Demo) -> None:
    year, officer = demo.this_year - 1, demo.users[Role.OFFICER]
    group, sound = f"{demo.fonds.code}-ZP·{year}-Y-0001", f"{demo.fonds.code}-LY·{year}-Y-0001"
    files = {f"{sound}.wav": _chime()}
    items = [[sound, "档案馆开馆铃声（合成示例）", "办公室", f"{year}0609", "永久", ""]]
    for number, (time, (sky, sun)) in enumerate(_SCENES.items(), 1):
        code = f"{group}-{number:03}"
        files[f"{code}.jpg"] = _photograph(sky, sun, f"{year}:06:09 {6 * number:02}:00:00")
        items.append([code, f"{time}的档案馆新馆（绘制示例）", "办公室", f"{year}0609", "永久", group])
    sheets = (
        ("案卷目录", "档号 案卷题名 年度 保管期限", [[group, "档案馆新馆外景", str(year), "永久"]]),
        ("卷内目录", "档号 题名 责任者 日期 保管期限 案卷档号", items),
    )
    with tempfile.TemporaryDirectory() as scratch:
        table, folder = Path(scratch, "声像目录.xlsx"), Path(scratch, "声像")
        folder.mkdir()
        for name, data in files.items():
            (folder / name).write_bytes(data)
        with table.open("wb") as stream:
            write_workbook(
                stream, [(n, [*map(TableColumn, titles.split())], rows) for n, titles, rows in sheets]
            )
        plan = plan_import(demo.fonds, table, table.name, officer, folder)
        carry_out(plan, officer, scan_attestation="演示数据由本系统生成，未经杀毒软件扫描。")


def _photograph(sky: str, sun: float, taken: str) -> bytes:
    from PIL import Image, ImageDraw
    from PIL.ExifTags import IFD, Base

    picture = Image.new("RGB", (1500, 1000), sky)
    draw = ImageDraw.Draw(picture)
    draw.circle((1500 * sun, 560 - 440 * math.sin(math.pi * sun)), 70, "#fff6d5")
    draw.rectangle((0, 780, 1500, 1000), "#6f8f5e")
    draw.rectangle((380, 440, 1120, 800), "#ece6da")
    draw.polygon([(300, 450), (470, 320), (1030, 320), (1200, 450)], "#4a5560")
    for left in range(430, 1060, 115):
        draw.rectangle((left, 510, left + 65, 740), "#8c3b2e")
    exif = Image.Exif()
    exif[Base.Model] = "Example Camera"
    exif.get_ifd(IFD.Exif)[Base.DateTimeOriginal] = taken
    picture.save(jpeg := io.BytesIO(), "JPEG", exif=exif, dpi=(300, 300))
    return jpeg.getvalue()


def _chime() -> bytes:
    moments = [step / _RATE for step in range(_RATE)]
    tune = array(
        "h", (int(9000 * (1 - t) * math.sin(math.tau * note * t)) for note in _NOTES for t in moments)
    )
    with wave.open(out := io.BytesIO(), "wb") as sound:
        sound.setparams((1, 2, _RATE, 0, "NONE", ""))
        sound.writeframes(tune.tobytes() * (_SECONDS // len(_NOTES)))
    return out.getvalue()
