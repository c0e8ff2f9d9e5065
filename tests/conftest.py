"""Fixtures and settings for every test."""

from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# The same examples on every run, and no deadline, which a loaded machine would miss.
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_sessionstart(session):
    """Before xdist starts its workers, compile the solvers once, or each of them would."""
    if session.config.pluginmanager.has_plugin("dsession"):
        from xl_ipmps.plant.problem import Problem
        from xl_ipmps.solvers import preparing
        from xl_ipmps.solvers.run import Run

        preparing.prepare(Run(Problem((), ())))


@pytest.fixture(autouse=True)
def rejected_offers(monkeypatch):
    """A solve outlives a solver whose plan the checker rejects. A test must not."""
    from xl_ipmps.plant.checker import CheckError
    from xl_ipmps.solvers import run

    rejected, verified = [], run.verified

    def recording(problem, plan):
        try:
            return verified(problem, plan)
        except CheckError as fault:
            rejected.append(fault)
            raise

    monkeypatch.setattr(run, "verified", recording)
    yield rejected
    assert not rejected, f"The checker rejected a solver's plan: {rejected[0]}"


@pytest.fixture(scope="session")
def cases():
    """The project's own cases with known answers."""
    return Path(__file__).resolve().parent / "cases"


@pytest.fixture(scope="session")
def shared_data():
    """Public cases, which are kept beside the checkout and not in it."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("../shared/data is absent")
    return folder
