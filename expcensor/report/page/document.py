"""The page's frame and style, and its way to a file."""

import html
import os
import secrets
import shutil
from collections.abc import Callable
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from expcensor.messages import label_text, quoted
from expcensor.storage import Stored

# Every rule is under one class, so that a notebook's own page is left alone.
_STYLE = """\
.expcensor{max-width:50rem;margin:0 auto;padding:1rem;background:#fff;color:#1c1c1c;
font:16px/1.5 system-ui,sans-serif;overflow-wrap:anywhere}
.expcensor h1{font-size:1.55em;line-height:1.25;margin:.4em 0}
.expcensor h2{font-size:1.2em;margin:1.7em 0 .5em;border-bottom:1px solid #bbb}
.expcensor h3{font-size:1em;margin:1em 0 .2em}
.expcensor h2,.expcensor h3,.expcensor .key{break-after:avoid}
.expcensor p,.expcensor ul{margin:.5em 0}
.expcensor ul{padding-left:1.3em}
.expcensor .headline{font-size:1.15em;font-weight:600}
.expcensor .doubts{border-left:4px solid #b45309;background:#fff7ea;padding:.1em 1em}
.expcensor .remark{border-left:4px solid #999;padding:.3em 1em;white-space:pre-line}
.expcensor .scrolls{overflow-x:auto}
.expcensor .rows{border-collapse:collapse;margin:.5em 0;border-top:1px solid;
border-bottom:1px solid;font-variant-numeric:tabular-nums}
.expcensor .rows th{border-bottom:1px solid}
.expcensor .rows th,.expcensor .rows td{padding:.15em .6em;text-align:right}
.expcensor .rows .label{text-align:left;overflow-wrap:anywhere;min-width:5em}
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
.expcensor dl{grid-template-columns:repeat(2,max-content 1fr)}
.expcensor img{max-height:19cm;object-fit:contain}}"""


@dataclass(frozen=True, repr=False)
class ComparisonReport(Stored):
    """A page that a notebook displays, as any result's ``report()`` returns it.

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


def deliver(
    path: str | PathLike[str] | None,
    title: str | None,
    usual_title: str,
    remark: str | None,
    sections: Callable[[str | None], object],
) -> ComparisonReport | None:
    """Make the page whose `sections` carry a remark, and return it or write it."""
    if not isinstance(path, str | PathLike | None):
        raise TypeError(
            f"path must name a file, such as 'report.html'; got {quoted(path)}. "
            "For the text of the page, use report().as_html()."
        )
    if not isinstance(remark, str | None):
        raise TypeError(f"remark must be text; got {quoted(remark)}.")
    title = usual_title if title is None else label_text(title)
    page = ComparisonReport(title, str(sections(remark)))
    if path is None:
        return page
    _write(Path(path).expanduser(), page.as_html())
    return None


def _write(path: Path, text: str) -> None:
    """Write beside the file and rename, so that a failure leaves the old one whole."""
    target = path.resolve()
    if (path.exists() and not path.is_file()) or not os.access(target.parent, os.W_OK):
        # A device cannot be replaced. Any error here names the caller's own path.
        path.write_bytes(text.encode())
        return
    beside = target.with_name(f".{secrets.token_hex(8)}.tmp")
    try:
        beside.write_text(text, encoding="utf-8")
        if target.exists():
            shutil.copymode(target, beside)
        beside.replace(target)
    finally:
        beside.unlink(missing_ok=True)
