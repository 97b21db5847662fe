"""An object as the facts and tables that people read, for the terminal and for notebooks."""

from __future__ import annotations

from dataclasses import dataclass
from html import escape
from typing import Any

from geoschema.text import number_text


@dataclass(frozen=True)
class SummaryTable:
    title: str
    header: list[str]
    rows: list[list[str]]


@dataclass(frozen=True)
class Summary:
    title: str
    facts: list[tuple[str, str]]
    tables: list[SummaryTable]


def stated(**facts: str | float | None) -> list[tuple[str, str]]:
    return [
        (name.replace("_", " "), value if isinstance(value, str) else number_text(value))
        for name, value in facts.items()
        if value is not None and value != ""
    ]


def common_facts(obj: Any) -> list[tuple[str, str]]:
    return stated(
        description=obj.description,
        attribute=obj.attribute,
        domain=obj.domain,
        tags=", ".join(f"{key}={value}" for key, value in (obj.tags or {}).items()),
        data_variance=obj.data_variance if isinstance(obj.data_variance, float) else None,
    )


def prepared_facts(obj: Any) -> list[tuple[str, str]]:
    return [("prepared", step) for step in obj._provenance.describe()]


def _html_rows(rows: Any, cell: str) -> str:
    cells = ("".join(f"<{cell}>{escape(text)}</{cell}>" for text in row) for row in rows)
    return "".join(f"<tr>{row}</tr>" for row in cells)


def html(summary: Summary) -> str:
    parts = [f"<b>{escape(summary.title)}</b><table>{_html_rows(summary.facts, 'td')}</table>"]
    for number, table in enumerate(summary.tables):
        body = f"<table>{_html_rows([table.header], 'th')}{_html_rows(table.rows, 'td')}</table>"
        folded = f"<details{'' if number else ' open'}><summary>{escape(table.title)}</summary>"
        parts.append(f"{folded}{body}</details>" if table.title else body)
    # The class keeps MathJax from reading a $ in a name as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
