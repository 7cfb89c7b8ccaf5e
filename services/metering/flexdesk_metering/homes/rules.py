"""A month of half hours from a file, and whether the homes' own data adds up to it."""

import hashlib
import math
from collections.abc import Collection
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from flexdesk_metering.files.reader import MeterFile
from flexdesk_metering.readings.changes.models import Edits
from flexdesk_metering.readings.series import MISSING, by_half_hour
from flexdesk_shared.arrays import Integers
from flexdesk_shared.errors import BadInput
from flexdesk_shared.gbtime import HALF_HOUR, Month, minute_number, show
from flexdesk_shared.messages.homes import HomeAudit, PortfolioDemand, Roll
from flexdesk_shared.tariff import DEFAULT_TARIFF, Controls

Floats = NDArray[np.float64]
TOLERANCE = 0.01
"""Of the month's highest demand. Half a watt a home is allowed beside it, for rounding."""


def demand_in(
    file: MeterFile,
    sign: int,
    portfolio: str,
    participant: str,
    month: Month,
    controls: Controls = DEFAULT_TARIFF.controls,
) -> PortfolioDemand:
    """Finer data is averaged over each half hour. What lies outside the month is passed over."""
    if file.summary.step_minutes > 30:
        raise BadInput(
            "its readings last an hour, and must last 30 minutes at most", where=file.name
        )
    minutes_read, watt_minutes = by_half_hour(file.series(sign).over(month.span))
    if not any(minutes_read):
        runs = f"{show(file.summary.first)} to {show(file.summary.last)}"
        raise BadInput(f"it has no reading in {month}; it runs from {runs}", where=file.name)
    return PortfolioDemand(
        portfolio=portfolio,
        participant=participant,
        month=month,
        minutes_read=minutes_read,
        watt_minutes=watt_minutes,
        least_minutes=max(1, math.ceil(30 * controls.least_half_hour_coverage)),
    )


def mean_w(demand: PortfolioDemand) -> Floats:
    """0 where there is no reading."""
    return np.array(demand.watt_minutes) / np.maximum(demand.minutes_read, 1)


def changes_values(old: PortfolioDemand, new: PortfolioDemand) -> bool:
    was_read, is_read = np.array(old.minutes_read) > 0, np.array(new.minutes_read) > 0
    return bool((was_read & (~is_read | (mean_w(old) != mean_w(new)))).any())


def is_the_same(old: PortfolioDemand, new: PortfolioDemand) -> bool:
    return (old.minutes_read, old.watt_minutes) == (new.minutes_read, new.watt_minutes)


def demand_edits(month: Month, old: PortfolioDemand | None, new: PortfolioDemand | None) -> Edits:
    """The minutes of each half hour whose mean differs."""

    def by_minute(demand: PortfolioDemand | None) -> Integers:
        if demand is None:
            return np.full(month.span.minutes, MISSING)
        whole_w = mean_w(demand).round().astype(np.int64)
        return np.where(demand.has_half_hour, whole_w, MISSING).repeat(30)

    minutes = minute_number(month.span.start) + np.arange(month.span.minutes)
    both = Edits(minutes, by_minute(old), by_minute(new))
    return both.pick(both.before_w != both.after_w)


def unanswered(audit: HomeAudit) -> HomeAudit:
    sent = f"{audit.homes_received:,} of {audit.homes_expected:,} homes"
    finding = f"only {sent} had been sent when the time to answer ran out"
    return audit.but(state="does_not_add_up", findings=[finding], withheld=True)


def audited(
    audit: HomeAudit, roll: Roll, mpans: Collection[str], homes_w: Floats, whole: PortfolioDemand
) -> HomeAudit:
    audit = audit.but(homes_received=len(mpans))
    if len(mpans) < roll.homes:
        return audit
    findings = []
    listed = "".join(sorted(f"{mpan}\n" for mpan in mpans))
    if hashlib.sha256(listed.encode()).hexdigest() != roll.mpans_sha256:
        findings.append("these are not the homes that are enrolled")
    whole_w = mean_w(whole)
    gaps_w = np.where(whole.minutes_read, np.abs(homes_w - whole_w), 0)
    if off := int((gaps_w > TOLERANCE * np.abs(whole_w).max() + len(mpans) / 2).sum()):
        worst = int(gaps_w.argmax())
        when = show(audit.month.span.start + worst * HALF_HOUR)
        findings.append(
            f"{off} half hours differ; most of all {when}, "
            f"when the homes add up to {homes_w[worst] / 1000:,.3f} kW and the portfolio's file "
            f"says {whole_w[worst] / 1000:,.3f} kW"
        )
    state: Literal["does_not_add_up", "adds_up"] = "does_not_add_up" if findings else "adds_up"
    return audit.but(state=state, findings=findings, withheld=bool(findings))
