"""A resource's open minutes as clock time and back. Like `timing`, it also runs compiled."""

from xl_ipmps.plant.timeline import NOISE, WEEK
from xl_ipmps.scheduling.records import ALWAYS, NEVER, Shop


def worked(shop: Shop, timeline: int, clock: float) -> tuple[float, float]:
    """The open minutes before `clock`, and the clock minutes until it next opens or closes."""
    if timeline == ALWAYS:
        return clock, NEVER
    line, spans, earlier = shop.timelines[timeline], shop.spans, 0.0
    if clock >= line.until:
        weeks = int((clock - line.until) / WEEK) + 1
        clock, earlier = clock - weeks * WEEK, weeks * line.weekly
    k = min(line.spans + int(max(clock, 0.0) * line.by_clock), line.spans_end - 1)
    while k > line.spans and spans[k].opens > clock:
        k -= 1
    while k + 1 < line.spans_end and spans[k + 1].opens <= clock:
        k += 1
    span = spans[k]
    if clock < span.opens:
        return earlier, span.opens - clock
    if clock < span.closes:
        return earlier + span.before + clock - span.opens, span.closes - clock
    opens = spans[k + 1].opens if k + 1 < line.spans_end else line.until
    return earlier + span.before + span.closes - span.opens, opens - clock


def clock_at(shop: Shop, timeline: int, minutes: float, ending: bool) -> tuple[float, float]:
    """When it has been open for `minutes`, and how long it then stays open.

    At a break, that is after it or, where `ending`, before it.
    """
    if timeline == ALWAYS:
        return minutes, NEVER
    line, spans, later = shop.timelines[timeline], shop.spans, 0.0
    probe = minutes - NOISE if ending else minutes + NOISE
    if probe >= line.total:
        weeks = int((probe - line.total) / line.weekly) + 1
        probe, minutes = probe - weeks * line.weekly, minutes - weeks * line.weekly
        later = weeks * WEEK
    k = min(line.spans + int(max(probe, 0.0) * line.by_minute), line.spans_end - 1)
    while k > line.spans and spans[k].before > probe:
        k -= 1
    while k + 1 < line.spans_end and spans[k + 1].before <= probe:
        k += 1
    span = spans[k]
    clock = min(span.opens + max(0.0, minutes - span.before), span.closes)
    return later + clock, span.closes - clock
