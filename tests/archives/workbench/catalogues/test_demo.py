from archives.filing.demo import Demo
from archives.workbench.catalogues import demo


def test_the_demonstration_has_volumes_whose_pages_are_all_there(fonds, officer):
    demo.seed(Demo(fonds, {"officer": officer}, 2026))
    assert sorted(fonds.volumes.values_list("category", flat=True)) == ["KJ·JJ", "KU", "WS", "WS"]
    assert all(one.volume and one.file_count == one.document.description.pages for one in fonds.records.all())
    voucher = fonds.records.filter(category="KU").first().document.description
    assert {one.key: one.value for one in voucher.extra}["会计资料形式"] == "会计凭证"
