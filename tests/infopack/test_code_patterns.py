import pytest

from infopack.categories import STANDARD, Category, Field, FieldType, category_code, category_name
from infopack.code_patterns import CodePattern, read_code
from infopack.codes import ArchivalCode
from infopack.schemes import read_scheme, require_sound, write_scheme
from infopack.text import InputError

# Each form of DA/T 13-2022: the pattern after the fonds, the parts, and the code after the fonds.
FORMS = [
    ("{门类}·{年度}·{保管期限}·{机构}-{件号}", "WS 2011 Y 办公室 - - 0001", "WS·2011·Y·办公室-0001"),
    ("{门类}·{年度}·{保管期限}-{件号:3}", "SW 2015 Y - - - 001", "SW·2015·Y-001"),
    ("{门类}·{年度}·{保管期限}-{组号}-{件号:3}", "ZP 2019 D30 - - 025 005", "ZP·2019·D30-025-005"),
    ("{门类}·{类别号}·{年度}-{案卷号}-{件号:3}", "KU 2017 - - 01 001 002", "KU·01·2017-001-002"),
    ("{门类}·{项目号}-{案卷号}", "KJ·KY - - - 01 003 -", "KJ·KY·01-003"),
    ("{门类}·{项目号}-{案卷号}-{页号:3}", "KJ·JJ - - - 02 005 054", "KJ·JJ·02-005-054"),
    (
        "{门类}·{类别号}·{年度}·{保管期限}-{案卷号}-{件号:3}",
        "ZY 2019 D30 - JC·CC 001 001",
        "ZY·JC·CC·2019·D30-001-001",
    ),
    ("{门类}-{案卷号}-{件号:3}", "RS - - - - 001 002", "RS-001-002"),
    ("{目录号}-{案卷号}-{件号:3}", "HT - - - 001 002 003", "001-002-003"),
]
NAMES = ("category", "year", "retention", "department", "classification", "volume", "item")


@pytest.mark.parametrize(("text", "given", "rest"), FORMS)
def test_each_national_form_is_built_and_read(text, given, rest):
    parts = {n: int(v) if n == "year" else v for n, v in zip(NAMES, given.split(), strict=True) if v != "-"}
    pattern, code = CodePattern("{全宗号}-" + text), f"J019-{rest}"
    assert pattern.build(ArchivalCode(fonds="J019", **parts)) == code
    own = Category(code=parts["category"], name="自定", code_pattern=pattern.text)
    for scheme in [[own], []][: 1 + ("门类" in text)]:
        read = read_code(code.lower().replace("·", "•"), scheme)
        assert {name: getattr(read, name) for name in NAMES if getattr(read, name)} == parts


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("{门类}-{件号}", "开头"),
        ("{全宗号}-{部门}-{件号}", "-{部门}"),
        ("{全宗号}-{件号}-{年度}", "结尾"),
        ("{全宗号}-{年度}", "结尾"),
        ("{全宗号}-{年度}·{件号}", "结尾"),
        ("{全宗号}-{年度}-{年度}-{件号}", "只用一次"),
        ("{全宗号}/../-{件号}", "无法识别"),
    ],
)
def test_an_unsound_pattern_is_explained(text, says):
    with pytest.raises(InputError) as refusal:
        CodePattern(text)
    assert says in refusal.value.text.zh


def test_a_lacking_part_is_named():
    with pytest.raises(InputError) as refusal:
        CodePattern("{全宗号}-{目录号}-{件号}").build(ArchivalCode(fonds="A1", item="1"))
    assert "“目录号”" in refusal.value.text.zh


def test_names_and_codes_lead_to_each_other():
    names = ["文书档案", "科技档案", "基建", "科技·设备", "会计", "人事", "ws", "不详"]
    assert list(map(category_code, names)) == ["WS", "KJ", "KJ·JJ", "KJ·SB", "KU", "RS", "WS", "不详"]
    assert [category_name(code).zh for code in ("KJ", "ZY·KJ1", "XX", "")] == ["科技", "专业·KJ1", "XX", ""]


def test_the_standard_scheme_is_sound_and_survives_its_file():
    assert read_scheme(b"\xef\xbb\xbf" + write_scheme(STANDARD), "a.json") == list(STANDARD)


@pytest.mark.parametrize(
    "values",
    [
        {"code": "H"},
        {"name": " "},
        {"formats": ("exe",)},
        {"by_volume": True, "code_pattern": "{全宗号}-{件号}"},
        {"fields": (Field(key="题名", label="题名"),)},
        {"fields": (Field(key="a", label="甲"), Field(key="b", label="甲"))},
        {"fields": (Field(key="a", label="甲", type=FieldType.LIST),)},
        {"fields": (Field(key="a", label="甲", stands_for="date"),)},
        {"fields": (Field(key="a", label="甲", stands_for="secrecy"),)},
        {"fields": (Field(key="a", label="甲", stands_for="author", personal=True),)},
    ],
)
def test_an_unsound_category_is_refused_also_in_a_file(values):
    category = Category(**{"code": "HT", "name": "合同"} | values)
    with pytest.raises(InputError):
        require_sound(category)
    with pytest.raises(InputError) as refusal:
        read_scheme(write_scheme([category]), "方案.json")
    assert refusal.value.text.zh.startswith("方案.json")
