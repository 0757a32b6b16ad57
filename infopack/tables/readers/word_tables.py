"""The tables in a Word document's XML, as its pages show them."""

from collections.abc import Iterator, Mapping

from infopack.formats.package import attributes, is_on, name_of
from infopack.formats.workbooks.sheets import Runs, parted
from infopack.tables.readers.word_numbering import AutomaticNumbers, Element, Styles, number_at
from infopack.tables.rows import Row, SpanningCell, lay_out, named_in_turn

_RUN_TEXT = {"tab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}


def read_tables(
    document: Element,
    numbering: Element,
    styles: Element | None = None,
    inserted: Mapping[Element, list[list[Row]]] | None = None,
) -> Iterator[Row]:
    """`inserted` has the tables of each `altChunk`, a file of another format that stands in the body."""
    reader = _Reader(document, numbering, Styles(numbering if styles is None else styles))
    tables: list[Iterator[Row]] = []
    for element in document.iter("{*}tbl", "{*}altChunk"):
        if name_of(element) == "altChunk":
            tables += map(iter, (inserted or {}).get(element, []))
        elif element.find(".//{*}tbl") is None:  # A table that holds another only frames the page.
            rows = [row for row in element.iter("{*}tr") if row.find("{*}trPr/{*}del") is None]
            tables.append(lay_out("", map(reader.cells, rows)))
    return named_in_turn(tables)


def _continues(cell: Element) -> bool:
    merges = cell.findall("{*}tcPr/{*}vMerge") + cell.findall("{*}tcPr/{*}vmerge")
    return bool(merges) and attributes(merges[0]).get("val") != "restart"


def _is_counted(paragraph: Element) -> bool:
    """Not if it is deleted, covered by the cell above, or a second copy of a text box."""
    cell = next(paragraph.iterancestors("{*}tc"), None)
    return (
        paragraph.find("{*}pPr/{*}rPr/{*}del") is None
        and next(paragraph.iterancestors("{*}Fallback"), None) is None
        and not is_on(paragraph.find("{*}pPr/{*}rPr/{*}vanish"))
        and (cell is None or not (_continues(cell) or cell.find("../{*}trPr/{*}del") is not None))
    )


class _Reader:
    def __init__(self, document: Element, numbering: Element, styles: Styles) -> None:
        self._styles = styles
        numbers = AutomaticNumbers(numbering, styles)
        self._labels = {
            p: label for p in document.iter("{*}p") if _is_counted(p) and (label := numbers.next_for(p))
        }

    def cells(self, row: Element) -> list[SpanningCell]:
        skipped = number_at(row, "{*}trPr/{*}gridBefore", 0)
        cells = [SpanningCell("", columns=skipped)] if skipped else []
        hidden = is_on(row.find("{*}trPr/{*}hidden"))
        for cell in row.iter("{*}tc"):
            paragraphs = [] if (continues := _continues(cell)) else list(cell.iter("{*}p"))
            runs = [run for paragraph in paragraphs for run in self._runs(paragraph, hidden)]
            text, erased, struck = parted(runs[:-1])
            span = number_at(cell, "{*}tcPr/{*}gridSpan", 1)
            cells.append(SpanningCell(text, span, 1, continues, erased, struck, hidden))
        return cells

    def _runs(self, paragraph: Element, in_hidden_row: bool) -> Runs:
        """With tracked changes accepted: deleted text lies in `delText`, which is not read."""
        switches = ("strike", "dstrike") if in_hidden_row else ("strike", "dstrike", "vanish")
        runs: Runs = []
        for run in paragraph.iter("{*}r"):
            if next(run.iterancestors("{*}moveFrom", "{*}rt"), None) is None:
                pieces = (
                    one.text or "" if name_of(one) == "t" else _RUN_TEXT.get(name_of(one), "") for one in run
                )
                runs.append(("".join(pieces), self._styles.run_is(run, paragraph, *switches)))
        gone = parted(runs)[2]
        return [(self._labels.get(paragraph, ""), gone), *runs, ("\n", gone)]
