"""A page's elements as HTML: text, tables and figures."""

import base64
import html
import io
from collections.abc import Callable, Iterable

import pandas as pd
from matplotlib.figure import Figure

from expcensor.messages import label_text
from expcensor.report.plots.drawing import page_style
from expcensor.report.tables.table import plain_note
from expcensor.samples.life_test import LifeTest

_DOTS_PER_INCH, _PIXELS_PER_INCH = 150, 90


class Markup:
    """Collects the elements. Numbers get powers of ten, and labels stay as typed."""

    def __init__(self, life_test: LifeTest) -> None:
        names = (life_test.response, *life_test.factors, *life_test.labels)
        self._typed = "\n".join(map(label_text, names))
        self._parts: list[str] = []

    def __str__(self) -> str:
        return "\n".join(self._parts)

    def add(self, name: str, text: str, style: str = "") -> None:
        """Add an element, unless it would be empty."""
        if text:
            self._parts.append(self._tag(name, text, style))

    def bullets(self, items: Iterable[str]) -> None:
        if tags := [self._tag("li", item) for item in items]:
            self._parts += ["<ul>", *tags, "</ul>"]

    def caution(self, texts: Iterable[str]) -> None:
        if tags := [self._tag("p", text) for text in texts if text]:
            self._parts += [
                '<aside class="doubts">',
                "<h3>Read this conclusion with caution</h3>",
                *tags,
                "</aside>",
            ]

    def remark(self, text: str | None) -> None:
        """Add the sender's own text, just as it was typed."""
        if text:
            self._parts.append(
                f'<p class="remark">{html.escape(text, quote=False)}</p>'
            )

    def facts(self, facts: Iterable[tuple[str, str]]) -> None:
        pairs = (self._tag("dt", name) + self._tag("dd", text) for name, text in facts)
        self._parts += ['<dl class="small">', *pairs, "</dl>"]

    def table(self, frame: pd.DataFrame, key: str = "") -> None:
        """Add a table of texts. Its `key` goes first, so as to print on its sheet."""
        depth = frame.index.nlevels

        def row(name: str, cells: Iterable[object]) -> str:
            tags = (
                self._tag(name, label_text(cell), "label" if i < depth else "")
                for i, cell in enumerate(cells)
            )
            return f"<tr>{''.join(tags)}</tr>"

        self.add("p", key, "small key")
        header = row("th", [*frame.index.names, *frame.columns])
        self._parts.append('<div class="scrolls"><table class="rows">')
        self._parts.append(f"<thead>{header}</thead>\n<tbody>")
        for label, *cells in frame.itertuples(name=None):
            self._parts.append(row("td", [*(label if depth > 1 else [label]), *cells]))
        self._parts.append("</tbody>\n</table></div>")

    def figure(
        self, draw: Callable[[], Figure], description: str, caption: str = ""
    ) -> None:
        image = io.BytesIO()
        with page_style():
            figure = draw()
            figure.savefig(
                image, format="png", dpi=_DOTS_PER_INCH, metadata={"Software": None}
            )
        width = round(figure.get_figwidth() * _PIXELS_PER_INCH)
        source = f"data:image/png;base64,{base64.b64encode(image.getvalue()).decode()}"
        picture = f'<img alt="{description}" width="{width}" src="{source}">'
        below = self._tag("figcaption", caption) if caption else ""
        self._parts.append(f"<figure>{picture}{below}</figure>")

    def _tag(self, name: str, text: str, style: str = "") -> str:
        opening = f'{name} class="{style}"' if style else name
        text = html.escape(plain_note(text, self._typed), quote=False)
        return f"<{opening}>{text}</{name}>"
