import re
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAIRS = [(ROOT / "README.md", ROOT / "README.zh.md")] + [
    (page, ROOT / "docs/zh" / page.name) for page in sorted((ROOT / "docs/en").iterdir())
]
GUIDES = [
    "tutorial",
    "officer-filing",
    "officer-keeping",
    "officer-transfer",
    "clerk",
    "requester",
    "repository",
    "auditor",
    "administrator",
]
CODE = re.compile(r"^```(\w*)\n(.*?)^```$", re.M | re.S)


def prose(page):
    return CODE.sub(r"```\1", page.read_text("utf-8"))


def outline(page):
    """Headings by level, code blocks by language, table rows by width, and list items and pictures."""
    marks = (re.match(r"#+ |```\w*|- |\d+\. |!\[|\|.*", line) for line in prose(page).splitlines())
    return [re.sub(r"[^|]", "", mark[0]) or mark[0] for mark in marks if mark]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_page_is_in_both_languages_and_listed_in_the_readme():
    pages = {path.name for path in (ROOT / "docs/en").iterdir()}
    for language, readme in (("en", "README.md"), ("zh", "README.zh.md")):
        assert {path.name for path in (ROOT / "docs" / language).iterdir()} == pages
        assert set(re.findall(rf"docs/{language}/([\w-]+\.md)", (ROOT / readme).read_text())) == pages


@pytest.mark.parametrize(("english", "chinese"), PAIRS, ids=[english.name for english, _ in PAIRS])
def test_both_languages_have_the_same_headings_tables_lists_and_code(english, chinese):
    assert outline(chinese) == outline(english)
    options = [
        set(re.findall(r"LANTAI_\w+|(?<![\w-])--[a-z][a-z-]+", page.read_text("utf-8"), re.A))
        for page in (english, chinese)
    ]
    assert options[1] == options[0]


def test_every_link_leads_to_a_file_and_its_heading():
    broken = []
    for page in (page for pair in PAIRS for page in pair):
        for file, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", prose(page)):
            target = page.parent / file if file else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append((str(page.relative_to(ROOT)), file, anchor))
    assert not broken


def test_the_names_offered_to_other_programs_exist():
    section = prose(ROOT / "docs/en/vendors.md").split("## Python")[1]
    rows = re.findall(r"^\| `([\w.]+)` \| (.*?) \|", section, re.M)
    assert rows
    for module, names in rows:
        assert set(re.findall(r"\w+", names)) <= set(dir(import_module(module))), module


def test_the_architecture_names_every_room():
    named = set(
        re.findall(r"\w+", " ".join(re.findall(r"`([^`]+)`", prose(ROOT / "docs/en/architecture.md"))))
    )
    packages = [
        file.parent for file in ROOT.glob("*/__init__.py") if file.parent.name not in ("tests", "benchmarks")
    ]
    rooms = {file.parent.name for package in packages for file in package.glob("*/__init__.py")}
    rooms |= {file.parent.name for file in ROOT.glob("archives/*/*/__init__.py")}
    assert rooms - named <= {"commands", "management", "migrations", "models", "templatetags"}


@pytest.fixture(scope="module")
def translations():
    """Pairs of English and Chinese, in any context."""
    catalogues = (file.read_text("utf-8") for file in ROOT.glob("[a-z]*/**/zh_Hans/LC_MESSAGES/django.po"))
    return {pair for text in catalogues for pair in re.findall(r'^msgid "(.+)"\nmsgstr "(.+)"', text, re.M)}


@pytest.mark.parametrize("name", GUIDES)
def test_the_guides_name_buttons_as_the_pages_do(name, translations):
    """In the tutorial and the how-tos, bold is for the words of a button, a link or a menu entry."""
    english, chinese = (
        set(re.findall(r"\*\*([^*`]+)\*\*", prose(ROOT / "docs" / language / f"{name}.md")))
        for language in ("en", "zh")
    )
    shown = [(label, word) for label, word in translations if label in english and word in chinese]
    assert english == {label for label, _ in shown}
    assert chinese == {word for _, word in shown}
