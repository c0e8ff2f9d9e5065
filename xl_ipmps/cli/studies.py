"""`xl-ipmps compare`, `sensitivity`, `scenarios` and `risk`."""

from __future__ import annotations

import math
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from xl_ipmps.cli import flags
from xl_ipmps.cli.terminal import table, warn, warn_of
from xl_ipmps.plant.errors import Finding, InputError
from xl_ipmps.studies.catalogue import STUDIES, Result, study_sheets

if TYPE_CHECKING:
    from xl_ipmps.cli.progress import Watch
    from xl_ipmps.inputs.reading import Reading

MOST_ROWS = 30
_OWN_FLAGS = ("points", "confidence", "samples")


def add_commands(commands: Any) -> None:
    """Add a command for each study to argparse's subparsers."""
    parsers = {name: _command(commands, name, about) for name, about in STUDIES.items()}
    parsers["sensitivity"].add_argument(
        "--points",
        metavar="N",
        type=flags.whole_number(1),
        help="solve at most this many points (default: as many as the time allows)",
    )
    parsers["risk"].add_argument(
        "--confidence",
        metavar="SHARE",
        type=_share,
        help="also find the best plan that is on time this often, such as 90%% or 0.9 "
        "(default: the workbook's Confidence)",
    )
    parsers["risk"].add_argument(
        "--samples",
        metavar="N",
        type=flags.whole_number(1),
        help="futures to simulate (default: 10000)",
    )


def _command(commands: Any, name: str, about: str) -> ArgumentParser:
    parser = flags.add_command(commands, name, about)
    several = "; several give a table, which goes where the first one's results go"
    parser.add_argument(
        "inputs",
        metavar="INPUT",
        type=flags.path,
        nargs="+" if name == "compare" else 1,
        help=flags.INPUT_HELP + (several if name == "compare" else ""),
    )
    flags.add_solve_flags(
        parser, "seconds for the whole study (default: a few times the workbook's Time limit)"
    )
    parser.add_argument(
        "--cluster", metavar="ADDRESS", help="solve on the Dask cluster with this scheduler"
    )
    parser.set_defaults(run=_run, study=name)
    return parser


def _share(text: str) -> float:
    try:
        share = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        share = math.nan
    if not 0 < share < 1:
        raise ArgumentTypeError(f"{text!r} is not a share between 0 and 1, such as 90% or 0.9")
    return share


def _run(arguments: Namespace) -> int:
    from xl_ipmps import workflow
    from xl_ipmps.cli import delivery
    from xl_ipmps.cli.progress import watching

    others = _other_plants(arguments)
    with delivery.loaded(arguments, arguments.inputs[0]) as loaded, watching() as watch:
        result: Result
        with _options(arguments, watch) as options:
            if others:
                plants = zip(_plant_names(arguments.inputs), (loaded.reading, *others), strict=True)
                result, dropped = workflow.compare_plants(dict(plants), **options)
            else:
                result = workflow.study(loaded, arguments.study, **options)
                dropped = list(map(str, loaded.dropped))
        warn_of(dropped)
        delivery.deliver(
            arguments,
            result.to_dict(),
            _summary(result),
            lambda: workflow.place(loaded, study_sheets(result)),
        )
    return 0


def _other_plants(arguments: Namespace) -> list[Reading]:
    """The inputs after the first, which are only read."""
    from xl_ipmps.cli import delivery

    paths = [Path(source).expanduser().resolve() for source in arguments.inputs]
    if len(set(paths)) < len(paths):
        raise InputError([Finding("The same input is given twice.", "Give each plant once.")])
    if arguments.out is not None and Path(arguments.out).expanduser().resolve() in paths[1:]:
        raise InputError([Finding("--out names one of the inputs.", "Give it a name of its own.")])
    readings = []
    for source in arguments.inputs[1:]:
        try:
            with delivery.loaded(Namespace(**vars(arguments) | {"out": None}), source) as loaded:
                readings.append(loaded.reading)
        except InputError as error:
            raise InputError([Finding(f"{source} cannot be used."), *error.findings]) from None
    return readings


def _plant_names(sources: Sequence[str]) -> list[str]:
    """Each input's short name, or the paths as they were typed where those clash."""
    paths = [Path(source).expanduser().resolve() for source in sources]
    names = [path.name if path.is_dir() else path.stem for path in paths]
    return names if len(set(names)) == len(names) else list(sources)


@contextmanager
def _options(arguments: Namespace, watch: Watch) -> Iterator[dict[str, Any]]:
    from xl_ipmps.studies.cluster import on_cluster

    options = flags.solve_options(arguments)
    options |= {name: value for name in _OWN_FLAGS if (value := getattr(arguments, name, None))}
    options |= {"on_progress": watch.show, "should_stop": watch.should_stop}
    with ExitStack() as stack:
        if arguments.cluster is not None:
            options.update(stack.enter_context(on_cluster(arguments.cluster)))
        yield options
    watch.clear()


def _summary(result: Result) -> list[str]:
    """The finding and the main table. Notices go to standard error, as they do under --json."""
    from xl_ipmps.studies.wording import figure

    warn(*result.notices)
    rows = [[c if isinstance(c, str) else figure(c) for c in row] for row in result.rows()]
    more = [f"... and {len(rows) - MOST_ROWS:,} more rows."] if len(rows) > MOST_ROWS else []
    return [result.finding, "", *table(rows[:MOST_ROWS]), *more]
