"""Results as one web page that needs no other file: its style and pictures are inside it."""

import base64
import importlib.util
import io
from collections.abc import Callable, Sequence
from html import escape
from typing import Any, NamedTuple

from cointrank._base.version import __version__
from cointrank._report.content import Report
from cointrank._report.html import as_html

STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c2024; background: #fff;
       max-width: 56rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word; }
h1 { font-size: 1.5rem; }
h2 { font-size: 1.2rem; margin-top: 2.5rem; border-bottom: 1px solid #c8cdd2; }
.cointrank > p:first-child { font-size: 1.1rem; }
.cointrank > p + p, table + p { font-size: 0.9rem; color: #454c54; }
table { border-collapse: collapse; margin: 1.2rem 0; font-size: 0.95rem;
        font-variant-numeric: tabular-nums; }
caption { color: #454c54; padding-bottom: 0.2rem; }
th, td { padding: 0.15rem 0.7rem; vertical-align: top; }
.facts th { padding-left: 0; }
thead th { border-top: 2px solid #1c2024; border-bottom: 1px solid #1c2024; }
thead + tbody { border-bottom: 2px solid #1c2024; white-space: nowrap; }
img { width: 100%; max-width: 50rem; }
pre { white-space: pre-wrap; background: #f2f4f6; padding: 0.7rem; }
@media (max-width: 36rem) {
  table { font-size: 0.75rem; }
  th, td { padding: 0.15rem 0.25rem; }
  thead th { vertical-align: bottom; }
}
@media print { table, img { break-inside: avoid; } h2 { break-after: avoid; } }
"""
# Pictures of more series than this are too long to read, and slow to draw.
MOST_PLOTTED = 12


class Section(NamedTuple):
    heading: str
    report: Report
    plot: Callable[[], Any] | None = None
    chart_leads: bool = False


def section_of(heading: str, result: Any) -> Section:
    is_small = len(getattr(result, "names", ())) <= MOST_PLOTTED
    plot = getattr(result, "plot", None) if is_small else None
    return Section(heading, result._report(), plot, result._chart_leads)


def can_plot() -> bool:
    return importlib.util.find_spec("matplotlib") is not None


def as_page(title: str, sections: Sequence[Section], command: str = "") -> str:
    parts = [f"<h1>{escape(title)}</h1>"]
    said: set[str] = set()
    for heading, report, plot, chart_leads in sections:
        notes, warnings = (
            [text for text in texts if text not in said]
            for texts in (report.notes, report.warnings)
        )
        said.update(notes, warnings)
        new = report._replace(notes=notes, warnings=warnings)
        picture = _image(plot(), f"Chart: {report.verdict}") if plot and can_plot() else ""
        parts += [f"<h2>{escape(heading)}</h2>"] * bool(heading)
        parts += [as_html(new, picture)] if chart_leads else [as_html(new), picture]
    parts += ["<h2>How this was made</h2>", f"<p>By cointrank {__version__}.</p>"]
    if command:
        parts.append(f"<pre>{escape(command)}</pre>")
    if not can_plot():
        parts.append("<p>For charts, install matplotlib and make the report again.</p>")
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escape(title)}</title>\n<style>{STYLE}</style>\n</head>\n<body>\n"
        + "\n".join(parts)
        + "\n</body>\n</html>\n"
    )


def _image(figure: Any, description: str) -> str:
    from matplotlib import pyplot

    picture = io.BytesIO()
    try:
        figure.savefig(picture, format="png", dpi=160)
    finally:
        pyplot.close(figure)
    encoded = base64.b64encode(picture.getvalue()).decode("ascii")
    return f'<img alt="{escape(description)}" src="data:image/png;base64,{encoded}">'
