from datetime import time
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from flexdesk_declarations.homes import rules
from flexdesk_declarations.homes.models import Counts, ProfilePoint
from flexdesk_settlement.homes.rules import day_score
from flexdesk_shared.errors import Refusal
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.homes import PayTerms
from flexdesk_shared.mpan import check_digit, core_of
from flexdesk_shared.tariff import Curve
from tests.cli.running import flexdesk

GUIDANCE = Counts(homes=100, ev_chargers=60, heat_pumps=70, hybrid_heat_pumps=5, batteries=9)


def profile(season, technology, hour, kw):
    times = (time(hour + n // 2, n % 2 * 30) for n in range(len(kw)))
    return [
        ProfilePoint(season=season, technology=technology, time=t, kw=k)
        for t, k in zip(times, kw, strict=True)
    ]


@pytest.mark.parametrize("month", ["2026-09", "2027-02"])
def test_the_guidances_portfolio_has_a_winter_evening_baseline_of_528_kw(month):
    assert rules.baseline_kw(GUIDANCE, "smart", Month(month), time(16), []) == 528
    assert rules.baseline_kw(GUIDANCE, "asset", Month(month), time(16), []) == 428


def test_a_profile_that_is_needed_and_absent_is_named_and_never_made_up():
    counts, march = Counts(homes=10, hybrid_heat_pumps=2), Month("2026-03")
    points = profile("summer", "home", 8, [1] * 7 + [2])
    with pytest.raises(Refusal, match="summer profile for hybrid_heat_pump"):
        rules.baseline_kw(counts, "smart", march, time(8), points)
    points += profile("summer", "hybrid_heat_pump", 8, [3] * 8)
    assert rules.baseline_kw(counts, "smart", march, time(8), points) == Decimal("17.25")
    with pytest.raises(Refusal, match="no value for 19:30"):
        rules.baseline_kw(
            counts, "smart", Month("2026-01"), time(16), profile("winter", "home", 16, [1] * 7)
        )


def test_capacity_must_be_above_nothing_and_a_small_one_draws_a_warning():
    with pytest.raises(Refusal, match="under the baseline of 528 kW"):
        rules.estimate(Decimal(528), Decimal(528), PayTerms(), 4)
    small = rules.estimate(Decimal(5), Decimal(-4), PayTerms(), 4)
    assert (str(small.best_season), small.warnings) == (
        "64.80",
        ["the capacity of 9 kW is under 10 kW"],
    )


@pytest.mark.parametrize(
    ("ratio", "score"), [("3", "1"), ("0.95", "1"), ("0.949", "0.947"), ("0.6", "0")]
)
def test_a_day_scores_by_its_unrounded_ratio(ratio, score):
    assert day_score(Fraction(ratio), Curve()) == Fraction(score)


@given(st.fractions(-2, 2), st.fractions(0, 2))
def test_a_score_never_falls_as_demand_does(ratio, more):
    assert 0 <= day_score(ratio, Curve()) <= day_score(ratio + more, Curve()) <= 1


@given(st.from_regex(r"[0-9]{12}", fullmatch=True))
def test_an_mpan_is_read_in_either_form_and_only_with_its_check_digit(twelve):
    core = twelve + check_digit(twelve)
    assert core_of(f"01 801 100 {core[:2]} {core[2:6]} {core[6:]}") == core
    with pytest.raises(ValueError, match="check digit"):
        core_of(twelve + str((int(core[-1]) + 1) % 10))


def test_a_target_that_fails_for_want_of_homes_names_why_they_were_refused(tmp_path):
    (tmp_path / "homes.csv").write_text("mpan,postcode,heat_pumps\n2.00001E+12,CV1 1AA,1\n")
    (tmp_path / "postcodes.csv").write_text("postcode\nCV1 1AA\n")
    (tmp_path / "contracts.csv").write_text(
        "period,metering,target_kw,readings\nevening,smart,1,x\n"
    )
    said = flexdesk("sustain", tmp_path, "--month", "2026-01", status=2).stderr
    assert "contracts.csv row 2 target_kw" in said
    assert "homes.csv row 2" in said
    assert "spreadsheet" in said
