"""Text files: their encoding, their delimiter and their rows."""

import codecs
import csv
import re
from collections.abc import Iterable, Iterator

from cointrank._base import InputError
from cointrank._dates.parse_text import is_date
from cointrank._files.cells import Provenance, Row, require_size
from cointrank._files.numbers import is_number, without_flags
from cointrank._files.settings import Settings, option
from cointrank._files.start_date import take_start

MOST_LINES = 2_000_000
MOST_IN_A_LINE = 10_000_000
_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8"),
)
_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "cp949", "cp950", "gb18030"]
_WORD = re.compile(r'"([^"]*)"(?![^ \t])|([^ \t]+)')
# No-break spaces are left in: they separate thousands.
_INVISIBLE = "\ufeff\u200b\u200e\u200f\x1a"


def text_rows(raw: bytes, origin: Provenance, settings: Settings) -> list[Row]:
    text = _decode(raw, origin, settings.encoding).replace("\r\r\n", "\n")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    for character in _INVISIBLE:
        text = text.replace(character, "")
    if "\0" in text or re.match(r"\s*+(<[!?a-zA-Z]+[ :>][^,;\t]|[\[{]\s*+[\[{\"]|%PDF)", text):
        raise _not_text(origin)
    if text.count("\n") > MOST_LINES:
        raise InputError(
            f"{origin.name} is too long: a text file can have at most {MOST_LINES:,} lines. Save "
            "the part that you need in a file of its own."
        )
    text = take_start(_without_comment(text, origin), origin)
    require_size(max(map(text.count, ",;\t|")), 1, origin)
    lines = text.split("\n")
    if len(longest := max(lines, key=len)) > MOST_IN_A_LINE:
        raise origin.error(
            lines.index(longest) + 1,
            f"It is too long: a line can have at most {MOST_IN_A_LINE:,} characters. Check that "
            "the file is a table.",
        )
    if declared := re.fullmatch(r'"?sep=([,;\t|])"?[,;\t]*', lines[0]):
        origin.delimiter, lines[0] = declared[1], ""
    else:
        origin.delimiter = _delimiter(lines, settings.decimal)
    if origin.delimiter == " ":
        require_size(sum(len(line.split()) for line in lines), 1, origin)

    rows: list[Row] = []
    line, size = 1, 0
    try:
        for last, cells in _split(lines, origin.delimiter):
            if any(_starts_a_row(later, origin.delimiter) for later in lines[line:last]):
                raise csv.Error("a quotation runs on into the rows below")
            if any(cells):
                rows.append(Row(line, list(cells)))
            line, size = last + 1, size + len(cells)
            require_size(size, 1, origin)
    except csv.Error as error:
        raise origin.error(line, f"Cannot split it: {error}. Check its quotation marks.") from None
    return rows


def _not_text(origin: Provenance) -> InputError:
    return InputError(
        f"{origin.name} is not a table of text, a workbook, or a Stata, gretl or Parquet file. "
        "Save it as CSV. If it is a download, check that it is not a web page."
    )


def _without_comment(text: str, origin: Provenance) -> str:
    """Empties a /* comment */ at the top. Its lines stay, so that later ones keep their numbers."""
    end = text.find("*/") + 2 if text[:1000].lstrip().startswith("/*") else 0
    if end < 2:
        return text
    origin.notes.append("Skipped the comment at the top.")
    return "\n" * text.count("\n", 0, end) + text[end:]


def _decode(raw: bytes, origin: Provenance, encoding: str | None) -> str:
    marked = next((name for marks, name in _MARKS if raw.startswith(marks)), None)
    start = raw[:400]
    is_guessed = not marked and not encoding and 3 * start.count(0) > len(start)
    if is_guessed:
        marked = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        return raw.decode(marked or encoding or "utf-8")
    except UnicodeError:
        if is_guessed:  # Binary files are full of zeros too.
            raise _not_text(origin) from None
        if marked or encoding:
            raise InputError(
                f"{origin.name} is not valid {marked or encoding} text. Save it again as UTF-8, "
                f"or name its encoding with {option('encoding')}."
            ) from None
    guess = _code_page(raw)
    origin.notes.append(
        f"Guessed the encoding {guess}: if names look wrong, set {option('encoding')}."
    )
    return raw.decode(guess, "replace")


def _code_page(raw: bytes) -> str:
    """Digits are alike in all code pages, so a wrong guess can spoil only names."""
    # A few accents are too little to go on, but other scripts come in runs of high bytes.
    words = re.findall(rb"[\x80-\xff][\x40-\xff]{3,}", raw[:100_000])
    if any(re.search(rb"[\x80-\xff]{3}", word) for word in words):
        from charset_normalizer import from_bytes

        if best := from_bytes(b" ".join(words), cp_isolation=_CODE_PAGES).best():
            return best.encoding
    return "cp1252"


def _delimiter(lines: list[str], decimal: str | None) -> str:
    """Each line votes for the one that leaves most of its digits inside numbers and dates.

    csv.Sniffer counts characters instead, so titles and decimal commas mislead it.
    """
    filled = [line for line in lines if line]
    sample = [line[:2000] for line in filled[:: len(filled) // 30 + 1]]
    votes = dict.fromkeys("\t;|, ", 0)
    for line in sample:
        scores = {delimiter: _digits_read(line, delimiter) for delimiter in votes}
        if not any(scores.values()) or (decimal == "," and is_number(line)):
            votes["\t"] += is_number(line)  # A single column.
        else:
            votes[max(scores, key=scores.__getitem__)] += 1
    return max(votes, key=votes.__getitem__)


def _digits_read(line: str, delimiter: str) -> int:
    _, cells = next(_split([line], delimiter))
    if len(cells) < 2:
        return 0
    values = [cell for cell in cells if is_number(without_flags(cell)) or is_date(cell)]
    return sum(map(str.isdigit, "".join(values)))


def _split(lines: Iterable[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Yields the number of each record's last line, and its cells."""
    if delimiter == " ":
        for number, line in enumerate(lines, 1):
            yield number, [(inside or bare).strip() for inside, bare in _WORD.findall(line.strip())]
        return
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    for cells in reader:
        yield reader.line_num, [cell.strip() for cell in cells]


def _starts_a_row(line: str, delimiter: str) -> bool:
    return any(is_number(cell) or is_date(cell) for cell in line.split(delimiter)[:3])
