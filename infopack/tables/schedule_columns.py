"""The columns of a schedule, by the names that offices give them."""

import re

from infopack import categories
from infopack.tables.headers import Vocabulary
from infopack.text import Text

LEVELS = ("level 1", "level 2", "level 3", "level 4")
TICKED = ("永久", "30年", "10年", "长期", "短期", "不归档")

VOCABULARY = Vocabulary(
    {
        "number": "条款号 条款编号 条目号 归档范围层次号 层次号 序号 编号 顺序号 条号 XH BH NUMBER NO",
        "text": "归档范围 文件材料归档范围 归档文件范围 文件归档范围 档案归档范围 归档范围及内容 归档内容 "
        "条款名称 条款内容 条款 "
        "归档文件材料 文件材料名称 文件材料内容 文件材料 归档文件 文件名称 材料名称 档案名称 类目名称 "
        "范围 内容 名称 "
        "GDFW SCOPE TEXT",
        "retention": "保管期限 档案保管期限 保存期限 保管年限 保存年限 期限 BGQX RETENTION",
        "category": "门类 档案门类 门类代码 档案门类代码 ML CATEGORY",
        "class_name": "类别 分类 类目 类别名称 机构问题 机构或问题 分类号 LB CLASS",
        "keywords": "关键词 关键字 主题词 GJC KEYWORDS",
        "components": "必备组件 必备材料 组件 应归档材料 COMPONENTS",
        "note": "备注 说明 附注 BZ NOTE",
        **{
            key: f"{rank}级类目 {rank}级类别 {rank}级层次 {rank}级分类 {rank}级目录 {other}"
            for key, rank, other in zip(LEVELS, "一二三四", ("大类", "属类", "小类", ""), strict=True)
        },
        **{period: f"{period} 定期{period}" for period in TICKED},
    },
    suffices=lambda keys: "text" in keys and ("retention" in keys or len(keys & set(TICKED)) > 1),
    wanted=Text(
        "期限表须有“归档范围”和“保管期限”两列", "a schedule needs a 归档范围 column and a 保管期限 column"
    ),
)


category_code = categories.category_code


def split_list(text: str) -> list[str]:
    """Keywords or component names. Where semicolons or lines part them, a name may hold `、` and commas."""
    separators = r"[;；\n]" if re.search(r"[;；\n]", text) else r"[,，、\s]+(?![^(（]*[)）])"
    return list(dict.fromkeys(part.strip() for part in re.split(separators, text) if part.strip()))


def join_list(names: list[str]) -> str:
    """The text that `split_list` reads as these names."""
    text = "；".join(names)
    return text if split_list(text) == names else f"{text}；"
