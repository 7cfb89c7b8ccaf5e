"""A series in any mix of forms is read as itself, or refused with advice that leads to it.

Set EXPORTS to a greater number to look further.
"""

import os

import pytest

from flexdesk_metering.files.models import FileOptions
from flexdesk_metering.files.reader import read_meter_file
from flexdesk_shared.errors import Unclear
from tests.metering.exports import Export

EXPORTS = int(os.environ.get("EXPORTS", "200"))


def following_advice(export):
    """The file as it is read in the end, and the options that were asked for on the way."""
    options = {}
    while True:
        try:
            return read_meter_file(export.data, "m.csv", FileOptions(**options)), options
        except Unclear as doubt:
            if doubt.option in options:
                raise
            options[doubt.option] = export.truth[doubt.option]


@pytest.mark.parametrize("first_seed", range(4))
def test_a_series_comes_back_as_itself_at_once_or_by_following_the_advice(first_seed):
    seeds, at_once = range(first_seed, EXPORTS, 4), 0
    for seed in seeds:
        export = Export(seed)
        try:
            file, options = following_advice(export)
            found = dict(zip(file.starts.tolist(), file.watts.tolist(), strict=True))
            assert (file.summary.step_minutes, found) == (export.step, export.expected)
        except Exception as fault:
            fault.add_note(f"seed {seed}: {export}")
            raise
        at_once += not options
    assert at_once > len(seeds) / 5, "refusing every file is no way to pass"
