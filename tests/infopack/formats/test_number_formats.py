import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from infopack.formats.workbooks.number_formats import NumberFormat, format_numbered

FIFTH_OF_MARCH = 35859


@pytest.mark.parametrize(
    ("code", "value", "meant"),
    [
        ("000", 3, "003"),
        ("000", 1234, "1234"),
        ("000", 0, "000"),
        ('"J183-"0', 12, "J183-12"),
        (r"\J\1\8\3\-000", 12, "J183-012"),
        ('"J183-"000-0000-000', 10012003, "J183-001-0012-003"),
        ('"WS·2014-D30-"0000', 7, "WS·2014-D30-0007"),
        ('0"年"', 30, "30年"),
        ("0年", 30, "30年"),
        ('"第"General"号"', 5, "第5号"),
        ('G/通用格式"页"', 5, "5页"),
        ('"J183-"@', 5, "J183-5"),
        ("0000_ ", 12, "0012"),
        (r"0_);[Red]\(0\)", -12, "(12)"),
        ("0;[Red]0", -12, "-12"),
        ('000;-000;"无"', 0, "无"),
        ("0;-0;;@", 0, ""),
        ('[=1]"永久";[=2]"长期";"短期"', 2, "长期"),
        ('[=1]"永久";[=2]"长期";"短期"', 3, "短期"),
        ('[<100]"A"00;"B"000', 123, "B123"),
        ('[DBNum1][$-804]General"、"', 12, "十二、"),
        ("0.00", 1.1, "1.10"),
        ("0.00", 1998.1, "1998.10"),
        ("0000-00-00", 19980305, "1998-03-05"),
        ("[$¥-804]#,##0.00", 1234.5, "¥1,234.50"),
        ("# ?/?", 0.5, "1/2"),
        # Nothing is rounded away, and a plain number stays one.
        ("0", 1.25, "1.25"),
        ("0.0", 1.25, "1.25"),
        ('0"米"', 1.25, "1.25米"),
        ("0%", 0.125, "12.5%"),
        ("0.00E+00", 19980305, "19980305"),
        ('0,"千"', 12345, "12345"),
        ("#,##0.00", 1998, "1998"),
        ("General", 330102199803051, "330102199803051"),
        ("General", 0.1 + 0.2, "0.3"),
        ("yyyy-mm-dd", 19980305, "19980305"),
        ('yyyy"年"m"月"', FIFTH_OF_MARCH, "1998-03"),
        (r"yyyy\.mm", FIFTH_OF_MARCH, "1998-03"),
        ("yyyymm", FIFTH_OF_MARCH, "1998-03"),
        ("mmm-yy", FIFTH_OF_MARCH, "1998-03"),
        ('[DBNum1][$-804]yyyy"年"m"月";@', FIFTH_OF_MARCH, "1998-03"),
        ("yyyy", FIFTH_OF_MARCH, "1998"),
        (r"[$-F800]dddd\,\ mmmm\ dd\,\ yyyy", FIFTH_OF_MARCH, "1998-03-05"),
        ("e/m/d aaaa", FIFTH_OF_MARCH + 0.5, "1998-03-05"),
        ("yyyy/m/d h:mm", FIFTH_OF_MARCH + 0.5, "1998-03-05 12:00:00"),
        ('"J183-"yyyy', FIFTH_OF_MARCH, "J183-1998"),
        ("m-d", FIFTH_OF_MARCH, "3-5"),
        ("[h]:mm:ss", 1.0625, "25:30:00"),
    ],
)
def test_a_number_means_what_its_format_shows(code, value, meant):
    assert NumberFormat(code).number(value)[0] == meant


def test_a_format_completes_text_too():
    assert [NumberFormat(code).text("12") for code in ('"J183-"@', '0;0;0;@"号"', "000")] == [
        "J183-12",
        "12号",
        "12",
    ]


def test_a_date_is_also_spelt_as_shown():
    assert NumberFormat("[DBNum1]yyyy年m月d日 aaaa").number(FIFTH_OF_MARCH)[1] == "一九九八年三月五日 星期四"


@pytest.mark.parametrize(
    ("numbers", "meant"),
    [((14, 15, 22, 30, 31), "1998-03-05"), ((17, 27, 36, 50, 52, 57), "1998-03"), ((28, 51, 58), "3月5日")],
)
def test_formats_that_a_chinese_excel_has_built_in(numbers, meant):
    assert {format_numbered(number, {}, False).number(FIFTH_OF_MARCH)[0] for number in numbers} == {meant}


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.text('0#?.,;"\\[]ymdhs@%/E+年_*', max_size=10), st.floats(-1e12, 1e12))
def test_any_format_gives_text(code, value):
    assert isinstance(NumberFormat(code).number(value)[0], str)
