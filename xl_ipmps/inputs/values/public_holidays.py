"""Public holidays by country, from the `holidays` package: "Germany", "DE-BY", "US (Texas)"."""

from __future__ import annotations

import re
from datetime import date, timedelta

from xl_ipmps.inputs.values.text import Unreadable, header_key, listed

DAYS_AHEAD = 731
_IN_BRITAIN = ("england", "scotland", "wales", "northernireland")
_PLACE = re.compile(r"(?:([A-Za-z]{2,3})-|([^\d,;(/]+)[,(/] ?)(.+?)\)?")


def public_holidays(place: str, start: date) -> list[date] | None:
    """Those of the two years from `start`. None if `place` names no country."""
    from holidays import country_holidays, registry  # slow to import, and seldom needed

    codes = {header_key(name): names[1] for names in registry.COUNTRIES.values() for name in names}
    country, region = codes.get(header_key(place)), None
    if header_key(place) in _IN_BRITAIN:
        country, region = "GB", place
    if not country and (match := _PLACE.fullmatch(place)):
        country, region = codes.get(header_key(match[1] or match[2])), match[3]
    if not country:
        return None
    if region:
        whole = country_holidays(country)
        regions = {
            header_key(name): name for name in (*whole.subdivisions, *whole.subdivisions_aliases)
        }
        if (region := regions.get(header_key(region))) is None:
            known = listed((f"{country}-{code}" for code in whole.subdivisions), 60, "or")
            raise Unreadable("but there is no such region", f"Enter {known or country}.")
    first, last = start - timedelta(1), start + timedelta(DAYS_AHEAD)
    found = country_holidays(country, region, years=range(first.year, last.year + 1))
    return [day for day in found if first <= day <= last]
