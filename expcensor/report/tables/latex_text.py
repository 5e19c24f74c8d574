"""Text that pdfLaTeX sets as it stands, with no package for fonts or languages."""

import re
import unicodedata

TIMES_TEN = "\N{NO-BREAK SPACE}\N{MULTIPLICATION SIGN}\N{NO-BREAK SPACE}10"
SUPERSCRIPTS = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"
_POWER = re.compile(f"{TIMES_TEN}([{SUPERSCRIPTS}]+)")
_T1 = r"{\fontencoding{T1}\selectfont%s}"


def _commands(characters: str, names: str, template: str) -> dict[str, str]:
    return {
        x: template % name for x, name in zip(characters, names.split(), strict=True)
    }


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
    "\N{GREEK SMALL LETTER FINAL SIGMA}": r"\ensuremath{\varsigma}",
    "\N{ACUTE ACCENT}": r"\'{}",
    "\N{DIAERESIS}": r"\"{}",
    "\N{LATIN CAPITAL LETTER SHARP S}": "SS",
    "\N{MIDDLE DOT}": r"\ensuremath{\cdot}",
    "\N{MODIFIER LETTER APOSTROPHE}": "'",
    "\N{MODIFIER LETTER TURNED COMMA}": "`",
    **_commands("ßæÆœŒøØłŁ\u0131", "ss ae AE oe OE o O l L i", r"{\%s}"),
    # LaTeX's default encoding lacks these.
    **_commands(
        "þÞðÐđĐŋŊ«»„\u201a\u2039\u203a",
        "th TH dh DH dj DJ ng NG guillemotleft guillemotright quotedblbase "
        "quotesinglbase guilsinglleft guilsinglright",
        _T1 % r"\%s",
    ),
}
_ABOVE = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030c\u0342"
_TEXT_ACCENTS = _commands(f"{_ABOVE}\u030b", "` ' ^ ~ = u . \" r v ~ H", r"\%s{%%s}")
# Unlike text accents, these go over anything, a Greek or accented letter too.
_STACKED_ACCENTS = _commands(
    _ABOVE,
    "grave acute hat tilde bar breve dot ddot mathring check tilde",
    r"\ensuremath{\%s{\mbox{%%s}}}",
)
_OVERLAY = r"{\ooalign{%%s\cr\hidewidth\raisebox{%sex}{%s}\hidewidth\cr}}"
_OTHER_MARKS = {
    **_commands("\u0323\u0327\u0331\u0326", "d c b textcommabelow", r"\%s{%%s}"),
    "\N{COMBINING OGONEK}": _T1 % r"\k{%s}",
    "\N{COMBINING HORN}": r"%s\kern-.15em'",
    "\N{COMBINING HOOK ABOVE}": _OVERLAY % (1.6, r"\tiny?"),
    "\N{COMBINING COMMA ABOVE}": _OVERLAY % (0.3, "'"),
    "\N{COMBINING REVERSED COMMA ABOVE}": _OVERLAY % (0.3, "`"),
    "\N{COMBINING GREEK YPOGEGRAMMENI}": _OVERLAY
    % (-0.9, r"$\scriptscriptstyle\iota$"),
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
_STROKED = re.compile(r"LATIN (SMALL|CAPITAL) LETTER ([A-Z]) WITH STROKE")
_OURS = ("LATIN", "GREEK", "COMBINING", "MODIFIER")


def latex_text(text: str) -> str:
    parts, digits = _POWER.split(text), str.maketrans(SUPERSCRIPTS, "-0123456789")
    parts[::2] = map(_words, parts[::2])
    parts[1::2] = (
        rf"\ensuremath{{{{}}\times 10^{{{x.translate(digits)}}}}}" for x in parts[1::2]
    )
    return "".join(parts)


def _words(text: str) -> str:
    letters = re.findall(r".[\u0300-\u036f]*", text, re.DOTALL)
    return re.sub(r"-(?=-)", "-{}", "".join(map(_letter, letters)))


def _letter(letter: str) -> str:
    """Write a character with its accents. Other scripts are left to XeLaTeX."""
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if letter in _LATEX or not marks:
        return _character(letter if letter in _LATEX else base)
    if base.isalpha() and not unicodedata.name(base, "").startswith(_OURS):
        return letter
    text, bare = _character(base), base.isascii()
    if base in "ij" and any(mark in _TEXT_ACCENTS for mark in marks):
        text = rf"\{base}"
    # Accents go on first, while the letter is still a single character to TeX.
    for mark in sorted(marks, key=lambda mark: mark not in _TEXT_ACCENTS):
        template = (_TEXT_ACCENTS if bare else _STACKED_ACCENTS).get(mark)
        text = (template or _OTHER_MARKS.get(mark, "%s" + _code(mark))) % text
        bare = False
    return text


def _character(char: str) -> str:
    if known := _LATEX.get(char) or _LATIN_CAPITALS.get(char):
        return known
    if char.isascii():
        return char
    name, plain = unicodedata.name(char, ""), unicodedata.normalize("NFKC", char)
    if (greek := _GREEK.fullmatch(name)) and "\u0391" <= char <= "\u03c9":
        letter = greek[2].lower().replace("lamda", "lambda")
        return rf"\ensuremath{{\{letter if greek[1] == 'SMALL' else letter.title()}}}"
    if stroked := _STROKED.fullmatch(name):
        letter = stroked[2].lower() if stroked[1] == "SMALL" else stroked[2]
        return _OVERLAY % (0.4, "-") % letter
    if (kind := unicodedata.decomposition(char)).startswith(("<sub>", "<super>")):
        return rf"\text{kind[1 : kind.index('>')]}script{{{latex_text(plain)}}}"
    if not name.startswith(_OURS):
        return char
    return latex_text(plain) if plain != char else _code(char)


def _code(char: str) -> str:
    """Name what no standard font has, rather than stop or print another letter."""
    return f"{{[}}U+{ord(char):04X}]"
