"""Any text as LaTeX that compiles with no package, under pdflatex as under XeLaTeX and LuaLaTeX."""

import re
import unicodedata

_GREEK = dict(
    zip(
        "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ",
        """alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau
        upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega""".split(),  # noqa: SIM905
        strict=True,
    )
)
_MATHS = {"≤": "leq", "≥": "geq", "≠": "neq", "≈": "approx", "∞": "infty", "√": "surd", "↔": "leftrightarrow"}
_SIGNS = (
    {sign: "\\" + sign for sign in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", '"': r"\texttt{\char34}"}
    | {"[": "{[}", "*": "{*}"}  # after a line break, these would be its options
    | {"−": "$-$", "′": "$'$", "\u2009": r"\,", "\u202f": r"\,"}
    | {sign: f"$\\{name}$" for sign, name in (_GREEK | _MATHS).items()}
    | {chr(0x2080 + digit): f"$_{digit}$" for digit in range(10)}
    # LaTeX's default font has no such letters, but its other one has.
    | {sign: rf"{{\fontencoding{{T1}}\selectfont {sign}}}" for sign in "ĄąĘęĮįŲųĐđÐðÞþŊŋ«»‹›„‚"}
)
_KNOWN = (set(map(chr, [*range(0x20, 0x7F), *range(0xA0, 0x17F)])) - set("ĦħĸĿŀŉŦŧ")) | set(
    "ȘșȚț–—‘’“”†‡•…‰€←→"
)
_GREEK_WORD = r"[\u0370-\u03ff\u1f00-\u1fff]{2,}"
_OTHER_SCRIPT = re.compile(rf"((?:{_GREEK_WORD}|[^{re.escape(''.join(sorted({*_KNOWN, *_SIGNS})))}])+)")
_ESCAPES = str.maketrans(_SIGNS)
_UNSEEN = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")


def latex_text(text: str) -> str:
    """What pdflatex has no font for, such as Cyrillic, is given twice: as written, and in Latin letters."""
    parts = _OTHER_SCRIPT.split(unicodedata.normalize("NFC", _UNSEEN.sub(" ", text)))
    return "".join(_twice(part) if n % 2 else part.translate(_ESCAPES) for n, part in enumerate(parts))


def _twice(text: str) -> str:
    from anyascii import anyascii

    return rf"{{\ifdefined\Umathchar {text}\else {anyascii(text).translate(_ESCAPES)}\fi}}"
