"""The pure rules behind the controls."""

import random
from datetime import time
from decimal import Decimal

import pytest

from flexdesk_settlement.adjustments.rules import needs_second_person
from flexdesk_settlement.issuing import rules
from flexdesk_settlement.ledger.models import NewSchedule
from flexdesk_settlement.ledger.rules import next_batch_at
from flexdesk_settlement.payments.models import Item, Line
from flexdesk_shared import vat
from flexdesk_shared.gbtime import Month
from flexdesk_shared.tariff import Controls
from tests.world import at


@pytest.mark.parametrize(
    "number", ["GB123456782", "gb 999 9999 73", "123456727", "XI123456782001", "GBGD001", "HA500"]
)
def test_a_vat_number_of_either_series_holds(number):
    assert vat.is_valid(number)


@pytest.mark.parametrize(
    "number", ["", "none", "GB123456789", "GB000000000", "GB12345678", "FR123456782", "GBGD500"]
)
def test_anything_else_does_not(number):
    assert not vat.is_valid(number)


def test_no_run_of_adjustments_lets_one_person_move_more_than_the_threshold():
    chance, month, now = random.Random(1), Month("2026-01"), at("2026-02-04 00:00")
    for _ in range(200):
        taken = []
        for amount in (Decimal(chance.randint(-70_000, 70_000)) / 100 for _ in range(12)):
            if not needs_second_person([*taken, amount], month, Controls(), now):
                taken.append(amount)
        assert taken
        assert sum(e for e in taken if e > 0) <= 1000 >= -sum(e for e in taken if e < 0)


def test_a_schedule_keeps_to_the_london_clock():
    mondays = NewSchedule(weekdays=[1], at=time(9))
    assert next_batch_at(mondays, at("2026-03-23 09:00")) == at("2026-03-30 08:00Z")


def homes_line(pounds, words="A day"):
    item = Item(start=at("5 16:00"), end=at("5 20:00"), description=words)
    return Line(unit="p", service="sustain-evening", utilisation=Decimal(pounds), items=[item])


def test_other_words_revise_no_line_and_other_figures_do():
    issued = [homes_line(10)]
    assert rules.revised(issued, [homes_line(10, "Reworded")], []).lines == issued
    assert rules.revised(issued, [homes_line(9)], []).lines == [homes_line(9)]


def test_a_line_with_no_inputs_waits_for_a_restatement_once_its_rules_have_changed():
    result = rules.revised([homes_line(10)], [homes_line(9)], [], frozen={"sustain-evening"})
    assert (result.lines, result.to_restate) == ([homes_line(10)], {"p": -1})
