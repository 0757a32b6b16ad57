from infopack.characters import simplified, without_radicals
from infopack.formats import extract_text
from infopack.sources import BytesSource


def test_radicals_become_the_characters_that_they_look_like():
    assert (
        without_radicals("⻔⺠⻅⻄⻓⻋⻢⻘⻩⻆⻣⻦⻧⻗⼈⼯⽂⼾⾭⾨")
        == "门民见西长车马青黄角骨鸟卤雨人工文户青門"
    )
    assert extract_text(BytesSource("各部⻔的意⻅".encode()), "a.txt") == "各部门的意见"


def test_traditional_and_simplified_forms_meet():
    assert simplified("檔案 A1 裏裡麼發髮衞臺著") == simplified("档案 A1 里里么发发卫台着")
    assert simplified("档案局") == "档案局"
