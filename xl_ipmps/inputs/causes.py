"""One finding for one cause: the same fault in many cells is told once, with a count."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from xl_ipmps.inputs.values.text import listed
from xl_ipmps.plant.errors import Finding

_FEW = 3  # this many are told one by one
_FEW_REMEDIES = 10
_SHOWN = 5
_PARTICULARS = re.compile(
    r'".*?"(?=[\s,.;?)]|$)|[#=]\S*[^\s,.]|[A-Z]{0,3}-?\d[\d.,:e+%-]*(?<![.,])'
)


def by_cause(findings: Iterable[Finding]) -> list[Finding]:
    """The first finding of each cause, in the order given.

    Findings have one cause if they are on one sheet and differ only by their values. Remedies that
    differ, such as a name to suggest, are kept apart while they are few.
    """
    shapes = {f: (f.sheet, _shape(f.message), _shape(f.remedy)) for f in findings}
    remedies = Counter(shape for shape, _ in {(shape, f.remedy) for f, shape in shapes.items()})
    groups: dict[object, list[Finding]] = {}
    for finding, shape in shapes.items():
        remedy = finding.remedy if remedies[shape] <= _FEW_REMEDIES else ""
        groups.setdefault((shape, remedy) if finding.cell else finding, []).append(finding)
    joined = {group[0]: _joined(group) for group in groups.values() if len(group) > _FEW}
    untold = {finding for group in groups.values() if len(group) > _FEW for finding in group[1:]}
    return [joined.get(finding, finding) for finding in shapes if finding not in untold]


def _shape(text: str) -> str:
    return _PARTICULARS.sub("_", text)


def _joined(group: list[Finding]) -> Finding:
    first = group[0]
    cells = [
        f.cell + f' ("{f.value}")' * (f.value not in ("", first.value)) for f in group[: _SHOWN + 1]
    ]
    said = listed([*cells, *[""] * (len(group) - len(cells))], _SHOWN)
    return replace(first, message=f"{first.message} This goes for {len(group):,} cells: {said}.")
