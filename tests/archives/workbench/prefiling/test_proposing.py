from datetime import date

import pytest

from archives.workbench.prefiling.proposing import Proposal, propose
from infopack.describing import bears_marking
from infopack.formats import extract_text
from infopack.samples import sample_packages


def test_sample_letters_are_read_from_pdf_and_word():
    for package in sample_packages(12, seed=4):
        wanted, file = package.description, package.files[0]
        assert propose(extract_text(file.source, file.name)) == Proposal(
            wanted.title, wanted.document_number, wanted.author, date.fromisoformat(wanted.date)
        )


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (
            "示 例 厅 文 件\n示厅发[2009] 07 号\n关于转发《示例部关于节水的通知》\n的 通 知\n各处室：\n"
            "根据示部发〔2008〕3号，于2009年1月5日\n前报送。\n二〇〇九年三月十二日\n附件\n2010年1月1日",
            ("关于转发《示例部关于节水的通知》的通知", "示厅发〔2009〕7号", "示例厅", date(2009, 3, 12)),
        ),
        (
            "示例局\n示局函（２０２４）１２号\n示例局关于做好\n收文件\n清退工作的函\n"
            "某单位：\n请办理。\n示例局 2024年2月29日",
            ("示例局关于做好收文件清退工作的函", "示局函〔2024〕12号", "示例局", date(2024, 2, 29)),
        ),
        (
            "库房管理办法（试行）\n第一条 依据示发〔2020〕1号制定。\n2023年2月30日",
            ("库房管理办法（试行）", "", "", None),
        ),
        ("会议时间：2024年3月1日\n随手记。", ("", "", "", None)),
        ("", ("", "", "", None)),
    ],
)
def test_other_layouts_and_no_guessing(text, wanted):
    assert propose(text) == Proposal(*wanted)


@pytest.mark.parametrize(
    "head", ["000001\n机密★10年", "秘 密", "绝密　特急", "密级：秘密", "【机密】通知.pdf"]
)
def test_markings(head):
    assert bears_marking(f"{head}\n示例厅文件")


@pytest.mark.parametrize("head", ["关于保守国家秘密的通知", "内部", "机密文件管理办法"])
def test_writing_about_secrecy_is_no_marking(head):
    assert not bears_marking(head)
