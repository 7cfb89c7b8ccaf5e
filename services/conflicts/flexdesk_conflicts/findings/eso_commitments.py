"""When the ESO has each asset, which the operator's auctions must know before they buy it."""

from collections import defaultdict
from collections.abc import Sequence

from flexdesk_conflicts.findings.checking import Day
from flexdesk_shared.gbtime import HALF_HOUR, Span, merged
from flexdesk_shared.messages.conflicts import EsoCommitment, EsoPeriod
from flexdesk_shared.products import SIGN


def changed_commitments(day: Day, published: Sequence[EsoCommitment]) -> list[EsoCommitment]:
    """The next version for each asset whose day is not as it was last published."""
    spans: dict[frozenset[str], dict[int, list[Span]]] = defaultdict(lambda: defaultdict(list))
    for slot in day.eso:
        spans[slot.keys][slot.sign].append(Span(slot.start, slot.start + HALF_HOUR))
    last, whole = {frozenset(each.names): each for each in published}, day.diary.span
    news = []
    for names in {*spans, *last}:
        periods = [
            EsoPeriod(start=each.start, end=each.end, direction=direction)
            for direction, sign in SIGN.items()
            for each in merged(spans[names][sign])
        ]
        if names not in last:
            asset = sorted(names)
            news.append(
                EsoCommitment(start=whole.start, end=whole.end, names=asset, periods=periods)
            )
        elif periods != last[names].periods:
            news.append(last[names].revised(periods=periods))
    return news
