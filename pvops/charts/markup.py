"""HTML and SVG as a tree, so that text is translated and escaped in one place."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from html import escape
from typing import TypeAlias

from pvops.text import Text

Say = Callable[[Text], str]
Child: TypeAlias = "Element | Text | str | Iterable[Child] | None"
Attribute = Text | str | int | float | None


@dataclass(frozen=True)
class Element:
    tag: str
    children: tuple[Child, ...]
    attributes: dict[str, Attribute]


def el(tag: str, /, *children: Child, **attributes: Attribute) -> Element:
    """`class_` gives `class` and `aria_label` gives `aria-label`. What is None is left out."""
    return Element(tag, children, {name.rstrip("_").replace("_", "-"): value for name, value in attributes.items()})


def render(node: Child, say: Say = str) -> str:
    if node is None:
        return ""
    if isinstance(node, Text | str):
        return escape(say(node) if isinstance(node, Text) else node)
    if not isinstance(node, Element):
        return "".join(render(child, say) for child in node)
    attributes = "".join(
        f' {name}="{render(value if isinstance(value, Text) else str(value), say)}"'
        for name, value in node.attributes.items()
        if value is not None
    )
    return f"<{node.tag}{attributes}>{render(node.children, say)}</{node.tag}>"


def percent(share: float) -> str:
    """An SVG length as a share of the width, so that a chart fills any screen while its text keeps its size."""
    return f"{100 * share:.2f}%"


def table(label: Text, head: Iterable[Child], rows: Iterable[list[Child]]) -> Element:
    """A table whose first column names the row, and which scrolls sideways on a narrow screen."""
    body = [el("tr", el("th", row[0], scope="row"), [el("td", cell) for cell in row[1:]]) for row in rows]
    grid = el("table", el("thead", el("tr", [el("th", cell, scope="col") for cell in head])), el("tbody", body))
    return el("div", grid, class_="viz-table", role="region", tabindex=0, aria_label=label)


def legend(*entries: tuple[str, Text]) -> Element:
    return el("ul", [el("li", el("i", class_=f"viz-key {key}"), label) for key, label in entries], class_="viz-legend")
