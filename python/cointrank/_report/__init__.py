"""Reports and charts in every medium. Nothing here knows a result type."""

from cointrank._report.content import (
    Column,
    Figures,
    Grid,
    Report,
    Tested,
    fixed,
    percent,
    pvalue_text,
    weighted_sum,
    yes_or_no,
)
from cointrank._report.reported import Reported
