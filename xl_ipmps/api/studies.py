"""The studies as scripts call them. Like `solve`, they go without what leaves no plan."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from typing import Any, TypeVar, cast

from xl_ipmps import workflow
from xl_ipmps.api import _reading_of, _warn
from xl_ipmps.inputs.reading import Reading
from xl_ipmps.studies.compare import compare as _compare
from xl_ipmps.studies.risk import risk as _risk
from xl_ipmps.studies.scenarios import scenarios as _scenarios
from xl_ipmps.studies.sensitivity import sensitivity as _sensitivity

Study = TypeVar("Study", bound=Callable[..., Any])


def _with_fallbacks(study: Study) -> Study:
    @wraps(study, assigned=("__name__", "__qualname__", "__doc__"))  # pickle looks in this module
    def run(problem: Any, **options: Any) -> Any:
        def attempt(reading: Reading) -> Any:
            return study(reading.problem, **options)

        result: object
        dropped: Sequence[object]
        if study is _compare and isinstance(problem, Mapping):
            readings = {name: _reading_of(each) for name, each in problem.items()}
            result, dropped = workflow.compare_plants(readings, **options)
        else:
            result, dropped = workflow.or_without_new_parts(_reading_of(problem), attempt)
        _warn(dropped)
        return result

    return cast(Study, run)


compare = _with_fallbacks(_compare)
risk = _with_fallbacks(_risk)
scenarios = _with_fallbacks(_scenarios)
sensitivity = _with_fallbacks(_sensitivity)
