"""How a solve is going."""

from dataclasses import dataclass

from xl_ipmps.plant.plan import Headline


@dataclass(frozen=True)
class Progress:
    """Seconds so far, and the best net profit, bound and gap, each None until there is one.

    `note` names a delay that a user should know of, such as compiling the search. `headline` is
    the best plan's, which for an order book may be about its lateness.
    """

    seconds: float
    profit: float | None = None
    bound: float | None = None
    gap: float | None = None
    note: str = ""
    headline: Headline | None = None
