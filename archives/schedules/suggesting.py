"""Proposes an item for a document, from keywords and the office's own past decisions. It decides nothing."""

import math
import re
import unicodedata
from collections import defaultdict
from dataclasses import dataclass

from archives.core.models import Fonds, User
from archives.records.gate import Action
from archives.records.models import Record
from archives.schedules.in_force import FilingItem, items_in_force
from archives.schedules.models import Decision, Item
from infopack.text import Text

PAST_DECISIONS = 5000
_TEXT_READ = 3000
_ALIKE = 0.35  # the cosine from which two titles count as alike
_NEIGHBOURS = 5
# What each kind of evidence is worth, where a keyword of two characters in the title is 1.
_OF_HEADING, _IN_TEXT, _FROM_SCOPE, _SAME_TITLE = 0.6, 0.25, 0.7, 6.0
_OFF_SUBJECT = 0.3  # under a heading none of whose keywords is in the title
_WORTH_SHOWING, _CONFIDENT = 0.4, 2.0
_BETWEEN_TERMS = re.compile(r"\W+|文件材料|材料|文件|本机关|形成|以及|[的和与及或等]")
_FORMULA = re.compile(r"关于|印发|转发|的|[\W\d_]+")

_KEYWORDS = Text("题名含有“{words}”", "the title has “{words}”")
_KEYWORDS_IN_TEXT = Text("正文含有“{words}”", "the text has “{words}”")
_PRECEDENT = Text(
    "本单位曾将 {count} 件题名相近的文件归入此条",
    "this office has filed documents with similar titles here ({count})",
)
_EXAMPLE = Text("{reason}，如 {code}《{title}》", "{reason}, such as {code} “{title}”")


@dataclass(frozen=True)
class Suggestion:
    item: FilingItem
    reason: Text
    score: float  # comparable only among the suggestions for one document

    @property
    def retention(self) -> str:
        return self.item.retention


def suggest(
    fonds: Fonds, title: str, text: str = "", *, user: User | None = None, limit: int = 3
) -> list[Suggestion]:
    """The best first; empty if nothing speaks for any item. For many documents, keep one `Suggester`."""
    return Suggester(fonds, user).suggest(title, text, limit=limit)


def _plain(text: str) -> str:
    return "".join(unicodedata.normalize("NFKC", text).casefold().split())


def _pairs(title: str) -> set[str]:
    """Pairs of characters, since Chinese has no spaces; the formulas that all titles share are left out."""
    return {part[n : n + 2] for part in _FORMULA.split(_plain(title)) for n in range(len(part) - 1)}


def _terms(item: Item) -> dict[str, float]:
    """Its keywords or, for an imported item that has none, the words of its scope text."""
    words = item.keywords or [word for word in _BETWEEN_TERMS.split(item.text) if len(word) > 1]
    return {_plain(word): min(len(word), 5) / 2 * (1 if item.keywords else _FROM_SCOPE) for word in words}


def _subject(item: FilingItem) -> set[str]:
    """Its heading's keywords. Its own may only narrow them, as 全市 does under 表彰奖励."""
    return {_plain(word) for heading in item.lineage[-2:-1] for word in heading.keywords}


class Suggester:
    """A reason names a past record only if `user` may find it."""

    def __init__(self, fonds: Fonds, user: User | None = None) -> None:
        self._user = user
        self._items = {item.number: item for item in items_in_force(fonds)}
        self._terms = {number: self._weighted_terms(item) for number, item in self._items.items()}
        self._subjects = {number: _subject(item) for number, item in self._items.items()}
        self._keywords = {
            _plain(word) for item in self._items.values() for part in item.lineage for word in part.keywords
        }
        number_of = {item.scope: item.number for item in self._items.values()}
        decisions = Decision.objects.filter(record__fonds=fonds).order_by("-pk")
        rows = (
            decisions.values_list("record", "record__title", "scope")[:PAST_DECISIONS] if self._items else []
        )
        self._past = [
            (record, number_of[scope], _pairs(title)) for record, title, scope in rows if scope in number_of
        ]
        self._holders: dict[str, list[int]] = defaultdict(list)
        for position, (_record, _number, pairs) in enumerate(self._past):
            for pair in pairs:
                self._holders[pair].append(position)
        self._lengths = [self._length(pairs) for _record, _number, pairs in self._past]

    def suggest(self, title: str, text: str = "", *, limit: int = 3) -> list[Suggestion]:
        precedents = self._precedents(title)
        title, text = _plain(title), _plain(text[:_TEXT_READ])
        # What stands before 关于 is the issuer, which only a keyword can mean.
        matter = title.split("关于", 1)[-1]
        ranked = []
        for number, terms in self._terms.items():
            in_title = [term for term in terms if term in (title if term in self._keywords else matter)]
            in_text = [term for term in terms if term in text and term not in in_title] if text else []
            score = sum(terms[term] for term in in_title) + _IN_TEXT * sum(terms[term] for term in in_text)
            if (subject := self._subjects[number]) and subject.isdisjoint(in_title):
                score *= _OFF_SUBJECT
            score += _SAME_TITLE * sum(likeness**2 for likeness, _record in precedents.get(number, ()))
            if score >= _WORTH_SHOWING:
                ranked.append((score, number, in_title, in_text))
        ranked.sort(key=lambda entry: -entry[0])
        return [
            Suggestion(
                self._items[number], self._reason(in_title, in_text, precedents.get(number, [])), score
            )
            for score, number, in_title, in_text in ranked[:limit]
        ]

    def clear_favourite(self, title: str) -> Suggestion | None:
        """The best suggestion, if it is strong and well ahead of the next."""
        found = self.suggest(title, limit=2)
        runner_up = found[1].score if found[1:] else 0
        return found[0] if found and found[0].score >= max(_CONFIDENT, 1.5 * runner_up) else None

    @staticmethod
    def _weighted_terms(item: FilingItem) -> dict[str, float]:
        *headings, own = item.lineage
        inherited = {
            term: weight * _OF_HEADING for above in headings for term, weight in _terms(above).items()
        }
        return inherited | _terms(own)

    def _rarity(self, pair: str) -> float:
        return math.log(2 + len(self._past) / max(len(self._holders.get(pair, ())), 1))

    def _length(self, pairs: set[str]) -> float:
        return math.sqrt(sum(self._rarity(pair) ** 2 for pair in pairs))

    def _precedents(self, title: str) -> dict[str, list[tuple[float, int]]]:
        """The past records most alike, as likeness and key, by item number."""
        pairs = _pairs(title)
        shared: dict[int, float] = defaultdict(float)
        for pair in pairs:
            weight = self._rarity(pair) ** 2
            for position in self._holders.get(pair, ()):
                shared[position] += weight
        length = self._length(pairs)
        alike = sorted((-total / length / self._lengths[n], n) for n, total in shared.items())
        found = defaultdict(list)
        for negated, position in alike[:_NEIGHBOURS]:
            if -negated >= _ALIKE:
                record, number, _pairs_of_it = self._past[position]
                found[number].append((-negated, record))
        return found

    def _reason(self, in_title: list[str], in_text: list[str], precedents: list[tuple[float, int]]) -> Text:
        parts = [
            wording.format(words="、".join(words[:5]))
            for wording, words in ((_KEYWORDS, in_title), (_KEYWORDS_IN_TEXT, in_text))
            if words
        ]
        if precedents:
            reason = _PRECEDENT.format(count=len(precedents))
            visible = (
                Record.objects.visible_to(self._user, Action.FIND) if self._user else Record.objects.none()
            )
            example = visible.filter(pk=precedents[0][1]).values("code", "title").first()
            parts.append(_EXAMPLE.format(reason=reason, **example) if example else reason)
        return Text("；".join(part.zh for part in parts), "; ".join(part.en for part in parts))
