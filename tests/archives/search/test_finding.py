"""Search beside a plain substring model. The suite runs on both databases, so they agree with each other."""

import random

import pytest

from archives.models import Record
from archives.records.listed_records import add_listed_records
from archives.search import finding, results
from archives.search.extracting import extract_pending
from archives.search.folding import LONGEST_TERM, PASSAGE_LENGTH, fold, pieces_of, terms_of
from archives.search.snippets import highlight
from infopack.model import ComponentRole, Description
from infopack.sources import BytesSource
from tests.builders.files import docx_bytes
from tests.builders.holdings import component, file_records, package

SPELLINGS = {"(": "(〔[【（［", ")": ")〕]】）］", "a": "aAａＡ", "1": "1１", "·": "·•・.", "-": "-－—"}
LETTERS = [*SPELLINGS, *"档案管理的𠮷%_'\\*:&|!^"]


def listed(fonds, rows):
    add_listed_records(fonds, rows, None, name="old.csv", original=BytesSource(b""))


def codes(user, query):
    return {one.code for one in finding.holding(Record.objects.visible_to(user), user, terms_of(query))}


@pytest.mark.parametrize("step_cost", [-1, 10**9], ids=["walking", "looking up"])
def test_search_agrees_with_substrings(fonds, officer, monkeypatch, rf, step_cost):
    monkeypatch.setattr(finding, "_STEP_COST", step_cost)
    monkeypatch.setattr(finding, "_STEPS_A_RECORD", 5)
    monkeypatch.setattr(results, "COUNT_CAP", 20)
    chance = random.Random(4)

    def plain(most):
        return "".join(chance.choices(LETTERS, k=chance.randint(1, most)))

    def spelt(text):
        return "".join(chance.choice(SPELLINGS.get(letter, letter)) for letter in text)

    def part_of(text):
        start = chance.randrange(len(text))
        return text[start : start + chance.randint(1, 6)]

    model = {f"X{n:03}".replace("1", "Z"): (plain(30), plain(8)) for n in range(300)}
    listed(fonds, [Description(code=c, title=spelt(t), note=spelt(n)) for c, (t, n) in model.items()])
    for _ in range(50):
        fields = chance.choice(list(model.values()))
        words = [
            chance.choice([plain(3), part_of(fields[0]), part_of("".join(fields))])
            for _ in range(chance.randint(1, 2))
        ]
        expected = {code for code, (t, n) in model.items() if all(w in t or w in n for w in words)}
        records = Record.objects.visible_to(officer).order_by("-code")
        search = finding.Search(records, officer, terms_of(" ".join(map(spelt, words))))
        assert {one.code for one in search.all()} == expected, words

        number = min(chance.choice([1, 1, 4, 5, 99]), max(1, -(-len(expected) // 5)))
        page = results.results_of(search, rf.get("/", {"page": number}), 5).page
        shown = sorted(expected, reverse=True)[5 * number - 5 : 5 * number]
        assert [one.code for one in search.shown(page.items)] == shown, words
        assert page.total == min(len(expected), max(20, 5 * number))
        assert page.capped == (page.total < len(expected))


def test_what_people_type(fonds, officer):
    code = "J183-WS·2014-D30-BGS-0015"
    listed(
        fonds,
        [
            Description(code=code, title="档案管理 Annual Report", document_number="示档发〔2014〕15号"),
            Description(code="other", title="档案，案管，管理 report annual"),
        ],
    )
    for query in ("档案管理", "示档发[2014]15号", "【２０１４】", "014", "j183-ws•2014", '"annual report"'):
        assert codes(officer, query) == {code}, query
    for query in ("理", "NNUA", "管理\u3000档案", "\u200b"):
        assert codes(officer, query) == {code, "other"}, query
    for query in ("档案 OR 水利", "档*", '"', "NEAR(档案)", "'); --", "\\", "%", "号示"):
        assert codes(officer, query) == set(), query


def test_a_phrase_far_into_a_long_file(fonds, officer):
    long = package()
    text = "档案管理工作。" * 5_000 + "兰台\n石室" + "档案管理工作。" * 100
    long.components[0] = component("签发稿.docx", ComponentRole.DRAFT, docx_bytes(text))
    (record,) = file_records(fonds, long)
    extract_pending()
    assert codes(officer, "工作。兰台石室档案") == {record.code}
    assert codes(officer, "石室档案管理工作。兰台") == set()


def test_no_term_falls_between_two_passages():
    term = "".join(chr(0x5000 + n) for n in range(LONGEST_TERM))
    for before in range(PASSAGE_LENGTH - 2 * LONGEST_TERM - 3, PASSAGE_LENGTH + 3, 7):
        assert any(fold(term) in piece.folded for piece in pieces_of(["一" * before + " \n ".join(term)]))


def test_highlights_keep_the_spelling_and_escape_it():
    assert (
        highlight("<i>㈠发〔２０１４〕&", [fold("[2014]")]) == "&lt;i&gt;㈠发<mark>〔２０１４〕</mark>&amp;"
    )
