"""What every floor may use: errors, checks on arguments, array types and safe writes."""

from cointrank._base.arrays import (
    MEAN_SIZE,
    TINY,
    Floats,
    FrozenArrays,
    Mask,
    Positions,
    as_lists,
    column_medians,
    column_sizes,
    frozen,
    orthonormal,
)
from cointrank._base.effort import Effort, effort_from
from cointrank._base.errors import InputError
from cointrank._base.trends import RESTRICTED_TREND, TRENDS, Trend, TrendName
from cointrank._base.wording import (
    counted,
    label_json,
    label_text,
    listed,
    name_text,
    printable,
    some_of,
)
