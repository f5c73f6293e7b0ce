"""The sample of a model that was saved without its data."""

from typing import Any, NoReturn

from cointrank._base import InputError
from cointrank._data.sample import Sample

NO_DATA = (
    "The model was saved with data=False (--no-data), so it lacks the history that this needs. It "
    "can append, forecast and monitor. For anything else, fit it again."
)


class ForgottenSample(Sample):
    """It has the names and the dates. Whatever reads its values gets an error that says why."""

    has_data = False

    def __init__(self, regressors: tuple[str, ...], **fields: Any) -> None:
        vars(self).update(fields, _regressors=regressors)

    def __getattr__(self, name: str) -> NoReturn:
        raise InputError(NO_DATA) if name in ("levels", "dummies") else AttributeError(name)

    @property
    def rows(self) -> int:
        return self.timeline.rows

    @property
    def weights(self) -> None:
        return None

    @property
    def regressors(self) -> tuple[str, ...]:
        names: tuple[str, ...] = vars(self)["_regressors"]
        return names
