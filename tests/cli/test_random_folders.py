"""`settle`, `replay` and the rules worked longhand agree to the penny. SEEDS=1-50 tries more."""

import os
import random

import pytest

from flexdesk.calculators.folder.reading import FolderOptions, read_folder
from flexdesk.calculators.folder.settling import settle_folder
from flexdesk.simulation.replaying import replay_folder
from flexdesk_shared.gbtime import Month
from tests.cli import longhand
from tests.cli.made_up import MONTHS, made_up_unit, write_folder

pytestmark = pytest.mark.slow


def seeds(usual):
    first, last = map(int, os.environ.get("SEEDS", usual).split("-"))
    return range(first, last + 1)


def made_up(path, seed, **options):
    chance, month = random.Random(seed), list(MONTHS)[seed % 2]
    units = [made_up_unit(f"unit-{number}", month, chance, **options) for number in range(5)]
    write_folder(path, units)
    expected = {
        (unit.name, service): paid
        for unit in units
        for service, paid in longhand.lines_of(unit, month).items()
    }
    return read_folder(path, Month(month), FolderOptions()), expected


def in_pence(statements):
    (statement,) = statements
    return {
        (line.unit, line.service): (100 * line.availability, 100 * line.utilisation)
        for line in statement.lines
    }


@pytest.mark.parametrize("seed", seeds("1-6"))
def test_settle_pays_what_the_rules_give_longhand(tmp_path, seed):
    folder, expected = made_up(tmp_path, seed)
    assert in_pence(settle_folder(folder)) == expected


@pytest.mark.unstarted
@pytest.mark.services("dispatch", "metering", "settlement")
@pytest.mark.parametrize("seed", seeds("1-1"))
def test_the_services_pay_what_the_rules_give_longhand(world, tmp_path, seed):
    folder, expected = made_up(tmp_path, seed, one_fee=True)
    assert in_pence(replay_folder(world.sandbox, folder)) == expected
