import pytest

from infopack.categories import Category, Field, FieldType
from infopack.model import Description, ExtraField
from infopack.text import InputError


def field(type, **more):
    return Field(key="旧名", label="栏目", type=FieldType(type), choices=("A类", "奖牌"), length=4, **more)


@pytest.mark.parametrize(
    ("type", "typed", "normal"),
    [
        ("text", " 四个字内 ", "四个字内"),
        ("number", "１,２８０.50", "1280.50"),
        ("number", "03.0", "3"),
        ("number", "-0.5", "-0.5"),
        ("number", "十二", "12"),
        ("date", "2019年5月", "2019-05"),
        ("date", "20190506", "2019-05-06"),
        ("list", "ａ 类", "A类"),
        ("yes_no", "TRUE", "是"),
        ("yes_no", "无", "否"),
        ("date", " ", ""),
    ],
)
def test_a_typed_value_is_read_into_normal_form(type, typed, normal):
    assert field(type).read(typed) == normal
    assert field(type).read(normal) == normal


@pytest.mark.parametrize(
    ("type", "typed", "advice"),
    [
        ("text", "多于四个字", "最多 4 个"),
        ("number", "12元", "不带单位"),
        ("number", "1,2", "1280.50"),
        ("number", "nan", "1280.50"),
        ("date", "2019-02-30", "请核对"),
        ("list", "奖杯", "A类、奖牌"),
        ("yes_no", "也许", "是、否"),
    ],
)
def test_a_refusal_names_the_field_the_value_and_what_to_do(type, typed, advice):
    with pytest.raises(InputError) as refusal:
        field(type).read(typed)
    assert refusal.value.text.zh.startswith(f"栏目：“{typed}”") and advice in refusal.value.text.zh


def test_a_description_is_checked_against_its_category():
    author = Field(key="摄影者", label="摄影者", required=True, stands_for="author")
    category = Category(code="HT", name="合同", fields=(author, field("number")))
    description = Description(extra=[ExtraField(key="旧名", value="若干")])
    assert list(category.problems(description)) == ["摄影者", "旧名"]
    for one in category.fields:
        one.put(description, "7")
    assert not category.problems(description) and description.author == "7"
    assert category.field_named(" 栏 目") is category.field_named("旧名") is category.fields[1]
