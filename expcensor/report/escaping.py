"""Keeping text as text in LaTeX and in spreadsheets."""

import re
import unicodedata

_LATEX = {
    **{char: f"\\{char}" for char in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    '"': r"\texttt{\char34}",
    # After a row's closing \\ these two would be read as its arguments.
    "[": "{[}",
    "*": "{*}",
    "\N{MINUS SIGN}": r"\ensuremath{-}",
    "\N{LESS-THAN OR EQUAL TO}": r"\ensuremath{\leq}",
    "\N{GREATER-THAN OR EQUAL TO}": r"\ensuremath{\geq}",
    "\N{ALMOST EQUAL TO}": r"\ensuremath{\approx}",
    "\N{NOT EQUAL TO}": r"\ensuremath{\neq}",
    "\N{INFINITY}": r"\ensuremath{\infty}",
    "\N{NARROW NO-BREAK SPACE}": r"\,",
    "\N{THIN SPACE}": r"\,",
}
_GREEK = re.compile(r"GREEK (SMALL|CAPITAL) LETTER ([A-Z]+)")
# LaTeX has no command for the Greek capitals that look like Latin ones.
_LATIN_CAPITALS = dict(
    zip(
        "\u0391\u0392\u0395\u0396\u0397\u0399\u039a\u039c\u039d\u039f\u03a1\u03a4\u03a7\u03bf",
        "ABEZHIKMNOPTXo",
        strict=True,
    )
)
_SIGNED_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?")


def latex_text(text: str) -> str:
    escaped = "".join(map(_latex_character, text))
    return re.sub(r"-(?=-)", "-{}", escaped)


def _latex_character(char: str) -> str:
    if known := _LATEX.get(char) or _LATIN_CAPITALS.get(char):
        return known
    if greek := _GREEK.fullmatch(unicodedata.name(char, "")):
        letter = greek[2].lower().replace("lamda", "lambda")
        return rf"\ensuremath{{\{letter if greek[1] == 'SMALL' else letter.title()}}}"
    if unicodedata.decomposition(char).startswith(("<sub>", "<super>")):
        plain = latex_text(unicodedata.normalize("NFKC", char))
        sub = unicodedata.decomposition(char).startswith("<sub>")
        return rf"\text{'sub' if sub else 'super'}script{{{plain}}}"
    return char


def spreadsheet_text(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    risky = text.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{text}" if risky and not _SIGNED_NUMBER.fullmatch(text) else text
