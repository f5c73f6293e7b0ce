"""A report's tables in LaTeX, for the booktabs package. All text is escaped."""

import itertools
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from cointrank._base import InputError, listed, name_text, validate
from cointrank._report.content import Figures, Grid, Heading, Report, Tested, rounded

GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"


def _pairs(text: str) -> dict[str, str]:
    """Reads a table in which each word is a character followed by its spelling."""
    return {word[0]: word[1:] for word in text.split()}


def _greek_command(letter: str) -> str:
    name = unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA").lower()
    return "\\" + (name.title() if letter.isupper() else name)


# These tables use only what LaTeX has without any package.
MATH = (
    {letter: _greek_command(letter) for letter in GREEK}
    # TeX has no commands for the Greek letters that look like Latin ones.
    | {
        greek: rf"\mathrm{{{latin}}}"
        for greek, latin in zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧϜ", "ABEZHIKMNOPTXF", strict=True)
    }
    | _pairs(
        r"""οo ς\varsigma ϑ\vartheta ϖ\varpi ϱ\varrho ϵ\epsilon ∆\Delta −- ±\pm ∓\mp ×\times ÷\div
        ·\cdot ⋅\cdot ∗\ast ≤\leq ≥\geq ≠\neq ≈\approx ≡\equiv ∼\sim ≃\simeq ≪\ll ≫\gg ∝\propto
        ∞\infty √\surd ∑\sum ∏\prod ∫\int ∂\partial ∇\nabla ∈\in ∉\notin ∩\cap ∪\cup ⊂\subset
        ∅\emptyset ∀\forall ∃\exists ⊥\perp ⊗\otimes ¬\neg →\rightarrow ←\leftarrow ↑\uparrow
        ↓\downarrow ↔\leftrightarrow ⇒\Rightarrow ⇐\Leftarrow ⇔\Leftrightarrow ′{}' ″{}'' ʹ{}'
        ͵{}_{\prime} ℓ\ell «\ll »\gg"""
    )
)
TEXT = (
    {character: "\\" + character for character in "&%$#_{}"}
    # After a line break, a bare bracket or star would be read as its argument.
    | {character: "{" + character + "}" for character in "[]*"}
    | _pairs("–-- —--- ―--- ‒-- „,, ‚, ‐- ‘` ’' “`` ”'' ⁄/ ∕/ ᾽' ᾿' ῾` ΄'")
    | {
        character: rf"\{command}{{}}"
        for character, command in _pairs(
            r"""\textbackslash ~textasciitilde ^textasciicircum <textless >textgreater |textbar
            €texteuro £pounds ¥textyen ¢textcent ₩textwon °textdegree ‰textperthousand §S ¶P †dag
            ‡ddag •textbullet …ldots ©copyright ®textregistered ™texttrademark ßss æae ÆAE œoe ŒOE
            øo ØO łl ŁL ıi ¡textexclamdown ¿textquestiondown"""
        ).items()
    }
)
# Each combining mark has its command in text, if it has one, and its form in mathematics.
ACCENTS = {
    "\N{COMBINING GRAVE ACCENT}": ("`", r"\grave{%s}"),
    "\N{COMBINING ACUTE ACCENT}": ("'", r"\acute{%s}"),
    "\N{COMBINING CIRCUMFLEX ACCENT}": ("^", r"\hat{%s}"),
    "\N{COMBINING TILDE}": ("~", r"\tilde{%s}"),
    "\N{COMBINING MACRON}": ("=", r"\bar{%s}"),
    "\N{COMBINING BREVE}": ("u", r"\breve{%s}"),
    "\N{COMBINING DOT ABOVE}": (".", r"\dot{%s}"),
    "\N{COMBINING DIAERESIS}": ('"', r"\ddot{%s}"),
    "\N{COMBINING CARON}": ("v", r"\check{%s}"),
    "\N{COMBINING RING ABOVE}": ("r", r"\mathring{%s}"),
    "\N{COMBINING DOUBLE ACUTE ACCENT}": ("H", ""),
    "\N{COMBINING CEDILLA}": ("c", ""),
    "\N{COMBINING COMMA ABOVE}": ("", r"{\mbox{'}%s}"),
    "\N{COMBINING REVERSED COMMA ABOVE}": ("", r"{\mbox{`}%s}"),
    "\N{COMBINING GREEK PERISPOMENI}": ("", r"\tilde{%s}"),
    "\N{COMBINING GREEK YPOGEGRAMMENI}": ("", r"{%s}_{\iota}"),
}
SCRIPTS = {"<super>": r"\textsuperscript{%s}", "<sub>": r"\textsubscript{%s}"}
LETTER_WITH_MARKS = re.compile(".[\u0300-\u036f]*")
STAR_LEVELS = (0.1, 0.05, 0.01)
STAR_KEY = ", ".join(f"$^{{{'*' * k}}}p<{level}$" for k, level in enumerate(STAR_LEVELS, start=1))
NUMBER = re.compile(r"[-<>]?\d[\d.]*(e[-+]\d+)?(?!\S)")
# A cell that opens with a number, which may stand in brackets.
ALIGNED = re.compile(r"[(\[]?[-<>]?\d+(\.\d|[)\]]?( [(\[]|$))")
MOST_DIGITS = 15


class Style(NamedTuple):
    caption: str = ""
    label: str = ""
    stars: bool = False
    digits: int | None = None
    """With a number of decimals, they also line up."""
    names: Mapping[str, str] = {}
    """The text to show in place of some labels."""

    @classmethod
    def checked(
        cls, caption: object, label: object, stars: object, digits: object, names: object
    ) -> "Style":
        if not isinstance(caption, str):
            raise InputError(f"caption must be text, not {caption!r}.")
        if not isinstance(label, str) or not re.fullmatch(r"[\w:.\-]*", label, re.ASCII):
            raise InputError(
                f"label must be letters, digits and :._-, as in 'tab:rank', not {label!r}."
            )
        names = {} if names is None else names
        if not isinstance(names, Mapping) or not all(isinstance(n, str) for n in names.values()):
            raise InputError(
                "names must be a dict of labels and the text to show for them, as in "
                f"{{'relation 1': 'money demand'}}, not {names!r}."
            )
        return cls(
            caption,
            label,
            validate.flag("stars", stars),
            None if digits is None else validate.whole_number("digits", digits, 0, MOST_DIGITS),
            {name_text(old): new for old, new in names.items()},
        )


def renamed(cell: str, style: Style) -> str:
    """Replaces each of the style's labels that stands in the cell as a whole word, as x does in
    "d.x(-1)"."""
    if not style.names or isinstance(cell, Figures | Tested):
        return cell
    return _any_of(style.names).sub(lambda found: style.names[found[0]], cell)


def _any_of(names: Iterable[str]) -> re.Pattern[str]:
    longest_first = sorted(names, key=len, reverse=True)
    # The d of a change, and the digits of a number or a lag, are no labels.
    either = "|".join(map(re.escape, longest_first))
    return re.compile(rf"(?<!\w)(?<!\(-)(?<!\d\.)(?!d\.\S)(?:{either})(?!\w|\.\d)")


def require_labels(names: Mapping[str, str], labels: Iterable[str]) -> None:
    """One dict may serve all of a paper's tables, so only one that is of no use is refused."""
    if names and not any(map(_any_of(names).search, labels)):
        raise InputError(
            f"names has {listed(map(repr, names))}, and the table has no such label. Give one "
            "as the table shows it, such as 'relation 1'."
        )


def cells_of(grid: Grid) -> list[str]:
    return list(itertools.chain(grid.header, *grid.rows))


def as_latex(report: Report, style: Style | None = None) -> str:
    style, tables = style or Style(), []
    cells = [cell for grid in report.grids for cell in cells_of(grid)]
    require_labels(style.names, cells)
    if style.digits is not None and cells and not any(map(_has_figures, cells)):
        raise InputError("This report sets its own digits. Give to_latex its to_frame() instead.")
    for number, grid in enumerate(report.grids, start=1):
        caption, label = renamed(grid.caption.rstrip(":") or report.verdict, style), style.label
        if len(report.grids) == 1:
            caption = style.caption or caption
        elif style.caption:
            caption = f"{style.caption.rstrip('.')}. {caption}"
        if label and len(report.grids) > 1:
            label = f"{label}-{number}"
        tables.append(latex_table(grid, style._replace(caption=caption, label=label)))
    return "\n\n".join(tables)


def latex_table(
    grid: Grid, style: Style, groups: Sequence[str] = (), notes: Sequence[str] = ()
) -> str:
    """`groups` has a heading above each column, which neighbours may share."""
    full_rows = (row for row in grid.rows if not _is_heading(row))
    columns = list(zip(*full_rows, strict=True)) or [()] * len(grid.header)
    # Decimals line up in two of LaTeX's columns, which meet at the point.
    widths = [1 + (style.digits is not None and any(map(_has_figures, own))) for own in columns]
    alignment = "".join(
        "r@{}l" if width > 1 else "r" if any(map(NUMBER.match, cells)) else "l"
        for cells, width in zip(columns, widths, strict=True)
    )
    spread = (name for name, width in zip(groups, widths, strict=False) for _ in range(width))
    spans = [(renamed(name, style), len(list(run))) for name, run in itertools.groupby(spread)]
    above = " & ".join(_across(width, "c", _text(name)) for name, width in spans)
    has_stars = style.stars and any(isinstance(cell, Tested) for row in grid.rows for cell in row)
    small = [*filter(None, [_text(" ".join(notes))]), *[STAR_KEY] * has_stars]
    lines = [
        r"\begin{table}[htbp]",
        r"\centering",
        style.caption and rf"\caption{{{_text(style.caption)}}}",
        style.label and rf"\label{{{style.label}}}",
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\toprule",
        above and above + r" \\",
        _row(grid.header, widths, style, is_header=True),
        r"\midrule",
        *(_row(cells, widths, style) for cells in grid.rows),
        r"\bottomrule",
        *(_across(sum(widths), "l", rf"\footnotesize {text}") + r" \\" for text in small),
        r"\end{tabular}",
        r"\end{table}",
    ]
    return "\n".join(filter(None, lines))


def _is_heading(row: Sequence[str]) -> bool:
    return len(row) == 1 and isinstance(row[0], Heading)


def _has_figures(cell: str) -> bool:
    return isinstance(cell.text if isinstance(cell, Tested) else cell, Figures)


def _across(width: int, alignment: str, text: str) -> str:
    return rf"\multicolumn{{{width}}}{{{alignment}}}{{{text}}}"


def _row(cells: Sequence[str], widths: Sequence[int], style: Style, is_header: bool = False) -> str:
    if _is_heading(cells):
        heading = _across(sum(widths), "l", rf"\textit{{{_text(cells[0])}}}")
        return rf"\addlinespace {heading} \\" if cells[0] else r"\midrule"
    texts = []
    for cell, width in zip(cells, widths, strict=True):
        shown = renamed(cell, style)
        if style.digits is not None:
            shown = rounded(shown, style.digits)
        text = _cell(shown, style.stars)
        if width > 1 and ALIGNED.match(shown) and not is_header:
            text = re.sub(r"\d+", r"\g<0>&", text, count=1).replace("& ", "&~", 1)
        elif width > 1:
            text = _across(width, "c", text) if text else "&"
        texts.append(text)
    return " & ".join(texts) + r" \\"


def _cell(text: str, stars: bool) -> str:
    count = 0
    if stars and isinstance(text, Tested) and text.pvalue is not None:
        count = sum(text.pvalue < level for level in STAR_LEVELS)
    first, space, rest = _text(text).partition(" ")
    return first + f"$^{{{'*' * count}}}$" * bool(count) + space + rest


def _text(text: str) -> str:
    composed = unicodedata.normalize("NFC", " ".join(text.split()))
    escaped = "".join(map(_spelled, LETTER_WITH_MARKS.findall(composed)))
    return re.sub(r"(?:^|(?<=[ (}]))-(?=\d)", "$-$", escaped)


def _spelled(letter: str) -> str:
    """Spells a character and its accents in ASCII, or keeps them if LaTeX has no spelling."""
    if letter in TEXT:
        return TEXT[letter]
    if letter in MATH:
        return f"${MATH[letter]}$"
    if letter.isascii():
        return letter
    plain = unicodedata.normalize("NFKD", letter)
    base, marks = plain[0], plain[1:]
    if marks and all(mark in ACCENTS for mark in marks):
        spelled = _accented(base, marks)
    elif plain != letter:
        # It is a variant of other characters, as a superscript or the micro sign is.
        form = SCRIPTS.get(unicodedata.decomposition(letter[0]).partition(" ")[0], "%s")
        spelled = form % "".join(map(_spelled, plain))
    elif archaic := re.fullmatch(
        r"GREEK (?:SMALL |CAPITAL )?(?:LETTER )?(.+)", unicodedata.name(base, "")
    ):
        spelled = f"({archaic[1].lower()})"  # LaTeX has no such letter, so it gets its name.
    else:
        spelled = None
    if spelled and spelled.isascii():
        return spelled
    return TEXT.get(letter[0], letter[0]) + letter[1:]


def _accented(base: str, marks: str) -> str | None:
    in_text, in_math = zip(*(ACCENTS[mark] for mark in marks), strict=True)
    if base.isascii() and len(marks) == 1 and in_text[0]:
        return f"\\{in_text[0]}{{{TEXT.get(base, base)}}}"
    if not all(in_math) or not (base.isascii() or base in MATH):
        return None
    spelled = MATH.get(base) or rf"\mbox{{{TEXT.get(base, base)}}}"
    for form in in_math:
        spelled = form % spelled
    return f"${spelled}$"
