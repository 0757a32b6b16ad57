"""The components of `{% load pagekit %}`; docs/en/building-pages.md shows each in use."""

from collections.abc import Iterable
from typing import Any

from django import template
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.html import format_html
from django.utils.safestring import mark_safe

from pagekit.columns import Cell
from pagekit.display import Tab, as_text
from pagekit.menu import menu_for
from pagekit.registry import Link, Panel, may_open

register = template.Library()
register.filter("text", as_text, is_safe=False)
Context = dict[str, Any]


@register.filter
def open_to(url: str, request: HttpRequest) -> bool:
    return bool(url) and may_open(request.user, url)


@register.inclusion_tag("pagekit/parts/side.html", takes_context=True)
def side_navigation(context: template.Context) -> Context:
    return {"groups": menu_for(context["request"])}


@register.simple_tag
def badge(label: object, tone: str = "") -> str:
    return format_html('<span class="badge {}">{}</span>', tone, as_text(label))


@register.simple_tag
def table_cells(cells: Iterable[Cell]) -> str:
    """In Python, since a list has hundreds, and a template needs several nodes for each."""
    return mark_safe("\n".join(map(_table_cell, cells)))


def _table_cell(cell: Cell) -> str:
    content = cell.text if cell.tone is None else badge(cell.text, cell.tone)
    if cell.url:
        content = format_html('<a href="{}">{}</a>', cell.url, content)
    return format_html('<td class="{}" data-label="{}">{}</td>', cell.style, cell.label, content)


@register.simple_block_tag
def card(
    content: str, title: object = "", flush: bool = False, url: str = "", link: str = "", folded: bool = False
) -> str:
    values = {"content": content, "title": as_text(title), "flush": flush, "url": url, "link": link}
    return render_to_string(f"pagekit/parts/{'folded_card' if folded else 'card'}.html", values)


@register.inclusion_tag("pagekit/parts/button.html")
def button(link: Any, url: str = "", small: bool = False, **options: bool) -> Context:
    """Draw a `Link`, or make one of a label, a URL and its options."""
    return {"link": link if isinstance(link, Link) else Link(link, url, **options), "small": small}


@register.inclusion_tag("pagekit/parts/facts.html")
def facts(rows: Iterable[tuple[object, object]], wide: bool = False) -> Context:
    """Label and value pairs; those without a value are left out."""
    texts = [(as_text(label), as_text(value)) for label, value in rows]
    return {"rows": [(label, value) for label, value in texts if value], "wide": wide}


@register.inclusion_tag("pagekit/parts/tabs.html")
def tabs(tabs: Iterable[Tab]) -> Context:
    return {"tabs": tabs}


@register.inclusion_tag("pagekit/parts/steps.html")
def steps(labels: Iterable[object], current: int) -> Context:
    """`current` counts from 1; past the last step, all are done."""
    return {"labels": labels, "current": current}


@register.inclusion_tag("pagekit/parts/stat.html")
def stat(label: object, value: object, url: str = "", tone: str = "", hint: str = "") -> Context:
    shown = f"{value:,}" if type(value) is int else as_text(value)
    return {"label": as_text(label), "value": shown, "url": url, "tone": tone, "hint": hint}


@register.inclusion_tag("pagekit/parts/empty.html")
def empty_state(title: str, hint: str = "", url: str = "", link: str = "") -> Context:
    return {"title": title, "hint": hint, "url": url, "link": link}


@register.inclusion_tag("pagekit/parts/progress.html")
def progress(label: str, done: int = 0, total: int = 0) -> Context:
    """Without a total the bar only shows that work goes on."""
    return {"label": label, "done": done, "total": total}


@register.simple_tag(takes_context=True)
def panel(context: template.Context, panel: Panel) -> str:
    """A registered panel as a card. Its template also sees the page's context."""
    with context.push(panel.context):
        content = context.template.engine.get_template(panel.template).render(context)  # type: ignore[union-attr]
    return card(content, panel.title, panel.flush, folded=panel.folded)
