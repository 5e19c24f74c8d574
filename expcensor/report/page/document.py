"""The page's frame and style."""

import html
from dataclasses import dataclass

from expcensor.storage import Stored

# Every rule is under one class, so that a notebook's own page is left alone.
_STYLE = """\
.expcensor{max-width:50rem;margin:0 auto;padding:1rem;background:#fff;color:#1c1c1c;
font:16px/1.5 system-ui,sans-serif;overflow-wrap:anywhere}
.expcensor h1{font-size:1.55em;line-height:1.25;margin:.4em 0}
.expcensor h2{font-size:1.2em;margin:1.7em 0 .5em;border-bottom:1px solid #bbb}
.expcensor h3{font-size:1em;margin:1em 0 .2em}
.expcensor h2,.expcensor h3{break-after:avoid}
.expcensor p,.expcensor ul{margin:.5em 0}
.expcensor ul{padding-left:1.3em}
.expcensor .headline{font-size:1.15em;font-weight:600}
.expcensor .doubts{border-left:4px solid #b45309;background:#fff7ea;padding:.1em 1em}
.expcensor .scrolls{overflow-x:auto}
.expcensor table{min-width:100%;font-size:.9em;color:inherit;overflow-wrap:normal}
.expcensor figure{margin:1em 0}
.expcensor img{display:block;max-width:100%;height:auto;margin:0 auto}
.expcensor figcaption,.expcensor .small{font-size:.88em;color:#444}
.expcensor dl{display:grid;grid-template-columns:max-content 1fr;gap:0 1.2em}
.expcensor dd{margin:0}
.expcensor figure,.expcensor tr,.expcensor .doubts{break-inside:avoid}
@media (max-width:30rem){.expcensor table{font-size:.72em}
.expcensor td,.expcensor th{padding:.15em .3em!important}}
@media print{.expcensor{max-width:none;font-size:10.5pt}
.expcensor .scrolls{overflow:visible}
.expcensor img{max-height:22cm;object-fit:contain}}"""


@dataclass(frozen=True, repr=False)
class ComparisonReport(Stored):
    """A page that a notebook displays, as a comparison's ``report()`` returns it.

    Attributes
    ----------
    title : str
        The page's title.
    """

    title: str
    _sections: str

    def as_html(self) -> str:
        """Return the whole HTML document."""
        return (
            '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
            '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
            f"<title>{html.escape(self.title)}</title>\n<style>{_STYLE}</style>\n"
            f'</head>\n<body style="margin:0">\n{self._article}\n</body>\n</html>\n'
        )

    def __str__(self) -> str:
        return self.as_html()

    def __repr__(self) -> str:
        return f"<ComparisonReport {self.title!r}: see as_html(), or report(path)>"

    def _repr_html_(self) -> str:
        return f"<style>{_STYLE}</style>\n{self._article}"

    @property
    def _article(self) -> str:
        start = '<article class="expcensor tex2jax_ignore mathjax_ignore">'
        return (
            f"{start}\n<h1>{html.escape(self.title)}</h1>\n{self._sections}\n</article>"
        )
