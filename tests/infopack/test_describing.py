import io
import json

import docx
import pypdfium2
import pytest
from docx.shared import Pt, RGBColor
from weasyprint import HTML

from infopack import ocr
from infopack.describing import describe_here, normal_number
from infopack.samples import sample_packages
from infopack.sources import BytesSource
from tests.programs import unavailable

STYLE = """@page { size: A4; margin: 30mm } p { font: 16pt serif; margin: 6pt 0 }
.red { color: red; font-size: 32pt; text-align: center } .title { font-size: 22pt; text-align: center }
.middle { text-align: center } .right { text-align: right; white-space: pre } .next { break-before: page }"""
BODY = ["各有关单位：", "根据示政发〔2019〕8号文件，现将有关事项告知如下。"]
CASES = {
    "title above its number": (
        ["title 示例县水库管理办法", "middle 示水〔2024〕3号", "第一条 依据示政发〔2019〕8号制定。"],
        ("示例县水库管理办法", "示水〔2024〕3号", "", ""),
    ),
    "title over three lines, signed on the next page": (
        [
            *("red 示例县水利局文件", "middle 示水[2024]11号", "title 示例县水利局"),
            *("title 关于转发《示例市防汛意见》", "title 的通知", *BODY, "next 特此通知。"),
            *("right 示例县水利局", "right 二〇二四年三月五日", "附件", "right 2025年1月1日"),
        ],
        ("示例县水利局关于转发《示例市防汛意见》的通知", "示水〔2024〕11号", "示例县水利局", "2024-03-05"),
    ),
    "joint issuers side by side": (
        [
            *("red 示例县水利局", "red 示例县财政局", "middle 示水联〔2024〕2号", "title 关于下达资金的通知"),
            *(*BODY, "right 示例县水利局    示例县财政局", "right 2024年6月1日"),
        ],
        ("关于下达资金的通知", "示水联〔2024〕2号", "示例县水利局、示例县财政局", "2024-06-01"),
    ),
    "a decree": (
        [
            *("red 示例市人民政府令", "middle 第12号", "《示例市河道管理规定》已经审议通过，现予公布。"),
            *("right 市长 某某", "right 2023年9月8日"),
        ],
        ("示例市河道管理规定", "示例市人民政府令第12号", "示例市人民政府", "2023-09-08"),
    ),
    "a decree named under the title": (
        ["title 示例市供水条例", "middle （2001年4月2日示例市人民政府令第7号发布）", "第一章 总则"],
        ("示例市供水条例", "示例市人民政府令第7号", "示例市人民政府", "2001-04-02"),
    ),
    "a title that only its size marks": (
        ["title 二〇二四年防汛值班表", "值班人员须按时到岗。", "交接时填写记录。"],
        ("二〇二四年防汛值班表", "", "", ""),
    ),
    "no document at all": (["会议时间：2024年3月1日", "随手记。"], ("", "", "", "")),
}  # fmt: skip


def styled(lines):
    return [line.split(" ", 1) if line[0].isascii() else ("", line) for line in lines]


def as_pdf(lines):
    body = "".join(f'<p class="{look}">{text}</p>' for look, text in styled(lines))
    return HTML(string=f"<style>{STYLE}</style>{body}").write_pdf()


def as_word(lines):
    document = docx.Document()
    for look, text in styled(lines):
        if look == "next":
            document.add_page_break()
        paragraph = document.add_paragraph()
        paragraph.alignment = {"red": 1, "title": 1, "middle": 1, "right": 2}.get(look)
        font = paragraph.add_run(text).font
        font.size, font.color.rgb = (
            Pt({"red": 32, "title": 22}.get(look, 16)),
            RGBColor(255 * (look == "red"), 0, 0),
        )
    document.save(saved := io.BytesIO())
    return saved.getvalue()


def read(data):
    found = describe_here(BytesSource(data), "file")
    return (found.title, found.document_number, found.author, found.date), found.pages


@pytest.mark.parametrize("save", [as_pdf, as_word])
@pytest.mark.parametrize("case", CASES)
def test_the_layout_tells_the_fields(case, save):
    lines, wanted = CASES[case]
    assert read(save(lines)) == (wanted, 1 + ("next" in case))


def test_a_scan_is_read_too():
    if not ocr.is_installed():
        unavailable("text recognition is not installed")
    lines, wanted = CASES["joint issuers side by side"]
    pypdfium2.PdfDocument(as_pdf(lines))[0].render(scale=1.5).to_pil().save(scan := io.BytesIO(), "JPEG")
    assert read(scan.getvalue())[0] == wanted


def test_a_number_is_the_whole_of_its_text():
    typed = ["示水 [2025] 01号", "示水（２０２５）1号", "示水【2025】第1号", "依据示水〔2025〕1号办理"]
    assert list(map(normal_number, typed)) == ["示水〔2025〕1号"] * 3 + [""]


def test_the_command_answers_for_every_file(lantai, tmp_path):
    paths, wanted = [tmp_path / "坏.pdf"], [""]
    paths[0].write_bytes(b"%PDF-1.7")
    for number, package in enumerate(sample_packages(4, seed=4)):
        with package.files[0].source.open() as stream:
            (path := tmp_path / f"{number}-{package.files[0].name}").write_bytes(stream.read())
        paths.append(path)
        wanted.append(package.description.title)
    assert [one["title"] for one in json.loads(lantai("describe", *paths, "--json").stdout)] == wanted
    assert lantai("describe", tmp_path / "无.pdf").returncode == 2
