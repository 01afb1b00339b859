"""Bytes to text. A code page is assumed only where its reading looks like Western European names."""

import codecs
import re

from engine.errors import InputError
from engine.reading.report import Choice, Report

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp1251": "Cyrillic",
    "cp932": "Japanese",
    "cp949": "Korean",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1257": "Baltic",
    "cp1256": "Arabic",
    "cp1255": "Hebrew",
    "mac-roman": "old Macintosh",
    "cp850": "MS-DOS",
}
_WORD = re.compile(rb"[A-Za-z\x80-\xff][\x40-\x7b\x7d-\xff]*")
_ACCENTED = "À-ÖØ-öø-ÿŒœŠšŽž"
_WESTERN_WORD = re.compile(
    rf"[“‘«]?(?=.*[A-Za-z])(?!.*[a-z][À-ÞŒŠŽ])(?:[A-Za-z_’–\xa0]|[{_ACCENTED}](?![{_ACCENTED}]{{2}}))+[”»†‡º°]?"
    r"|[£€½¼¾†‡§°–—…¹²³“”„\xa0]+[sdNSEW]?|[àéèåÅ]"
)
_SAMPLE_WORDS = 200


def as_utf8(name: str, content: bytes, report: Report) -> bytes:
    """The file's text in UTF-8, without a byte-order mark."""
    encoding = next((encoding for mark, encoding in _MARKS.items() if content.startswith(mark)), None)
    encoding = encoding or _unmarked_utf16(content[:2000])
    content = content.removeprefix(codecs.BOM_UTF8)
    if not encoding:
        if len(re.findall(rb"[\x00-\x08\x0e-\x19]", content[:4000])) > len(content[:4000]) / 25:
            raise InputError(
                f"“{name}” is not a table that One Price reads: use CSV, text, xlsx, xls, ods or Stata."
            )
        if content.isascii() or _decodes(content, "utf-8"):
            return content
        if not report.settings.encoding and (mended := _mend_utf8(content)):
            report.caution(f"{name} is UTF-8 with a few stray bytes, which were read as Western European.")
            return mended
        encoding = _choose_code_page(name, content, report)
    try:
        return content.decode(encoding).encode()
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"Row {line} of “{name}” is not text in the encoding {encoding}.") from None


def _unmarked_utf16(start: bytes) -> str | None:
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeError:
        return False
    return True


def _mend_utf8(content: bytes) -> bytes | None:
    """A UTF-8 file into which somebody pasted a few Windows letters."""
    text = content.decode("utf-8", "surrogateescape")
    stray = len(content) - len(text.encode("utf-8", "ignore"))
    sound = len(text) - len(text.encode("ascii", "ignore")) - stray
    if stray > sound or re.search("[\udc80-\udcff][^\x00-\x7f]|[^\x00-\x7f][\udc80-\udcff]", text):
        return None
    return text.translate(
        {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}
    ).encode()


def _choose_code_page(name: str, content: bytes, report: Report) -> str:
    found = dict.fromkeys(match[0] for match in _WORD.finditer(content) if not match[0].isascii())
    words = list(found)[:_SAMPLE_WORDS]
    answers = {
        page: f"{b', '.join(words[:3]).decode(page, 'replace')[:60]} ({language})"
        for page, language in _CODE_PAGES.items()
        if _decodes(b" \n".join(words) + b" ", page)
    }
    western = "cp1252" in answers and all(_WESTERN_WORD.fullmatch(w[:100].decode("cp1252")) for w in words)
    question = f"“{name}” is not in UTF-8 and does not say its encoding. Which spelling is right?"
    encoding = report.decide(Choice("encoding", question, answers), "cp1252" if western else None)
    if not report.settings.encoding:
        report.caution(
            f"{name} is not in UTF-8 and was read as {answers['cp1252']}. "
            "If names look wrong, choose another encoding."
        )
    return encoding
