"""Reading a whole column of numbers, whose cells together show its decimal mark and its unit."""

import contextlib
import functools
import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from cointrank._base import Floats, InputError
from cointrank._files.cells import Cell, Columns, as_text, quoted
from cointrank._files.numbers import MISSING, Written, is_missing, written
from cointrank._files.settings import Settings, option

_CODES = (-99.0, -99.9, -99.99, -999.0, -999.9, -999.99, -9999.0, -99999.0, 9999.0, 99999.0)
_NO_ANSWER = re.compile(
    r"missing|unknown|unavailable|refus|suppressed|don'?t know|no (data|answer|response)"
    r"|not (available|applicable|reported|known|observed|collected)",
    re.IGNORECASE,
)
_TRUTHS = {"true": 1.0, "false": 0.0}
_PLAIN = {mark: re.compile(rf"[-+{mark}0-9eE\n]*") for mark in ".,"}
_COMMA_REMARK = "Read ',' as the decimal mark"


def _marks_shown(cells: Sequence[Cell]) -> Counter[str]:
    """Counts the decimal marks of the cells that can be read in only one way."""
    numbers = (written(cell) for cell in cells if isinstance(cell, str))
    return Counter(next(iter(n.values)) for n in numbers if n and len(n.values) == 1)


def _are_far(values: Floats, is_code: np.ndarray) -> np.ndarray:
    """Says for each row whether it holds a code that lies far outside the other values."""
    rest = values[~is_code & ~np.isnan(values)]
    if not is_code.any() or len(rest) < 5:
        return np.zeros(len(values), bool)
    low, high = float(rest.min()), float(rest.max())
    is_far = (values < low - (high - low)) | (values > high + (high - low))
    return np.asarray(is_code & (is_far | ((values < 0) & (low >= 0))))


class NumberReader:
    """Reads a table's series. One column may show the decimal mark that another leaves open."""

    def __init__(self, table: Columns, series: Sequence[int], settings: Settings) -> None:
        self.table, self.series = table, series
        self.decimal, self.marks = settings.decimal, settings.missing_marks
        self.missing = MISSING | self.marks
        self.remarks: dict[str, list[str]] = {}
        """What was inferred, and the columns that it applies to."""

    def read(self, column: int) -> Floats:
        cells = self.table.cells[column]
        if blank := {cell for cell in set(cells) if is_missing(cell, self.missing)}:
            cells = ["" if cell in blank else cell for cell in cells]
        values = self._plain(cells, column)
        if values is None:
            values = self._formatted(cells, column)
        for mark in self.marks:
            if number := written(mark):
                values[values == self._as_stored([*number.values.values()], column)[0]] = np.nan
        self._drop_labelled_codes(values, column)
        if (is_infinite := np.isinf(values)).any():
            raise self._fault(column, int(is_infinite.argmax()), "which is not finite. Correct it")
        if not self.marks:
            self._check_codes(values, column)
        return values

    def _as_stored(self, numbers: Sequence[float], column: int) -> Floats:
        """In single precision, a mark such as -99.9 is another number."""
        dtype = self.table.declared(column).dtype
        size = getattr(dtype, "itemsize", 8) if dtype.kind == "f" else 8
        with np.errstate(over="ignore"):
            return np.array(numbers, f"f{size}").astype(float)

    def _drop_labelled_codes(self, values: Floats, column: int) -> None:
        """A labelled value is missing if its label says so, or if it lies far from the amounts."""
        declared = self.table.declared(column)
        labels = declared.value_labels
        if not labels:
            return
        no_values = self.missing - {"none"}  # "None" is more often an amount of nothing.
        is_far = _are_far(values, np.isin(values, list(labels))) & (not declared.is_category)
        for code, label in labels.items():
            rows = values == code
            says_missing = label.lower() in no_values or _NO_ANSWER.match(label)
            if is_far[rows].any() or (rows.any() and says_missing):
                values[rows] = np.nan
                self._remark(f"Read {as_text(code)} ({quoted(label)}) as missing", column)
        if np.isin(values, list(labels)).any():
            self._remark("Read labelled values as their numbers", column)

    def _plain(self, cells: Sequence[Cell], column: int) -> Floats | None:
        """Reads bare digits whose decimal mark is clear, quickly. Other cells give None."""
        texts = [cell for cell in cells if isinstance(cell, str)]
        if len(texts) < len(cells):
            if any(texts):
                return None
            return np.array([np.nan if cell == "" else cell for cell in cells], float)
        joined = "\n".join(texts)
        mark = "," if "," in joined else "."
        if not _PLAIN[mark].fullmatch(joined) or self.decimal not in (None, mark):
            return None
        is_usual = mark == "." and self.table.origin.delimiter in (",", " ")
        sample = texts[:: len(texts) // 10 + 1]
        is_clear = self.decimal or mark not in joined or _marks_shown(sample)[mark] > 2
        if not is_clear and not (is_usual and "," not in self._marks_elsewhere(column)):
            return None
        try:
            values = np.array([float(text.replace(",", ".") or "nan") for text in texts])
        except ValueError:
            return None
        if mark == ",":
            self._remark(_COMMA_REMARK, column)
        return values

    def _formatted(self, cells: Sequence[Cell], column: int) -> Floats:
        """Reads true and false, and numbers with separators, brackets or units."""
        words = {cell.lower() for cell in cells if isinstance(cell, str)} - {""}
        if words and words <= _TRUTHS.keys():
            return np.array(
                [_TRUTHS.get(as_text(c).lower(), np.nan if c == "" else c) for c in cells], float
            )
        numbers = {}
        for row, cell in enumerate(cells):
            if isinstance(cell, str) and cell:
                if (number := written(cell)) is None:
                    raise self._fault(
                        column,
                        row,
                        "which is not a number. Correct it, choose other columns, or declare it "
                        f"missing with {option('missing')}",
                    )
                numbers[row] = number
        mark = self.decimal or self._decimal_mark(numbers, column)
        values = np.array([cell if isinstance(cell, float) else np.nan for cell in cells])
        for row, number in numbers.items():
            if mark not in number.values:
                raise self._fault(
                    column,
                    row,
                    f"which does not fit the decimal mark {mark!r}. Correct it, or set "
                    f"{option('decimal')}",
                )
            values[row] = number.values[mark]
        other = "," if mark == "." else "."
        if mark == "," and any("," in as_text(cells[row]) for row in numbers):
            self._remark(_COMMA_REMARK, column)
        if any(other in as_text(cells[row]) for row in numbers):
            self._remark(f"Read {other!r} as a thousands separator", column)
        units = {
            row: numbers[row].unit if row in numbers else ""
            for row in np.flatnonzero(~np.isnan(values) & (values != 0)).tolist()
        }
        self._check_units(units, column)
        return values

    def _decimal_mark(self, numbers: dict[int, Written], column: int) -> str:
        shown = Counter(next(iter(n.values)) for n in numbers.values() if len(n.values) == 1)
        unclear = [row for row, n in numbers.items() if len(set(n.values.values())) > 1]
        cells = self.table.cells[column]
        if len(shown) == 1 and unclear and 10 * shown.total() < len(unclear):
            # A lone 1.5 among many a 1,234 may be the slip, so it must not decide for them.
            (mark,) = shown
            if all(mark not in as_text(cells[row]) for row in unclear):
                shown.clear()
        if shown or not unclear:
            return shown.most_common(1)[0][0] if shown else "."
        elsewhere = self._marks_elsewhere(column)
        if len(elsewhere) == 1:
            return elsewhere.pop()
        # Thousands separators would be absent from the values below 1000.
        points = all("." in as_text(cells[row]) for row in numbers)
        if points and not elsewhere and self.table.origin.delimiter != ";":
            self._remark("Read '.' as the decimal mark", column)
            return "."
        point, comma = (as_text(value) for value in numbers[unclear[0]].values.values())
        raise self._fault(
            column,
            unclear[0],
            f"which is {point} with a decimal point and {comma} with a decimal comma. Say which "
            f"with {option('decimal', '.')} or {option('decimal', ',')}",
        )

    @functools.cached_property
    def _column_marks(self) -> dict[int, Counter[str]]:
        step = len(self.table.lines) // 50 + 1
        return {j: _marks_shown(self.table.cells[j][::step]) for j in self.series}

    def _marks_elsewhere(self, column: int) -> set[str]:
        return {mark for j, marks in self._column_marks.items() if j != column for mark in marks}

    def _check_units(self, units: dict[int, str], column: int) -> None:
        """A currency sign on only some rows is a matter of style, but 5% beside 0.05 is not."""
        counts = Counter(units.values())
        if "%" not in counts:
            del counts[""]
        if not counts:
            return
        usual = counts.most_common(1)[0][0]
        for row, unit in units.items():
            if unit != usual and unit in counts:
                raise self._fault(column, row, "whose unit differs from the rest. Use one unit")
        self._remark("Read 5% as 5" if usual == "%" else f"Dropped the sign {usual}", column)

    def _check_codes(self, values: Floats, column: int) -> None:
        """Refuses the likes of -999 where they lie far outside the rest."""
        codes = self._as_stored(_CODES, column)
        if (is_far := _are_far(values, np.isin(values, codes))).any():
            row = int(is_far.argmax())
            code = as_text(_CODES[codes.tolist().index(values[row])])
            raise self._fault(
                column,
                row,
                "which looks like a code for a missing value. If it is, set "
                f"{option('missing', code)}. If it is real, set {option('missing', 'NA')}",
            )

    def _remark(self, remark: str, column: int) -> None:
        self.remarks.setdefault(remark, []).append(quoted(self.table.names[column]))

    def _fault(self, column: int, row: int, rest: str) -> Exception:
        name, cell = self.table.names[column], self.table.cells[column][row]
        message = f"Column {quoted(name)} holds {quoted(cell)}, {rest}."
        return self.table.origin.error(self.table.line(column, row), message)


def readable_numbers(
    table: Columns, columns: Sequence[int], settings: Settings
) -> dict[int, Floats]:
    """Returns the numbers in each of the columns, leaving out any column that has a fault."""
    reader, numbers = NumberReader(table, columns, settings), {}
    for j in columns:
        with contextlib.suppress(InputError):
            numbers[j] = reader.read(j)
    return numbers
