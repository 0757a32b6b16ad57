"""A category of the office's own."""

from archives.core.models import Role
from archives.filing.demo import Demo
from archives.records import scheme_changes
from infopack.categories import Category, Field, FieldType
from infopack.model import ComponentRole


def seed(demo: Demo) -> None:
    contracts = Category(
        code="HT",
        name="合同",
        english="Contracts",
        code_pattern="{全宗号}-{门类}·{年度}·{保管期限}-{件号:3}",
        required_components=(ComponentRole.FINAL,),
        fields=(
            Field(key="签订日期", label="签订日期", type=FieldType.DATE, stands_for="date"),
            Field(key="对方单位", label="对方单位", required=True, length=200),
            Field(key="金额", label="金额（元）", type=FieldType.NUMBER),
            Field(key="联系人", label="联系人", personal=True),
        ),
    )
    scheme_changes.add_category(demo.fonds, demo.users[Role.OFFICER], contracts)
