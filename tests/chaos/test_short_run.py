import os
import sys

import pytest

from tests.chaos.audit import audit
from tests.chaos.faults import FAULTS, possible_here
from tests.chaos.run import run


@pytest.mark.kafka
@pytest.mark.skipif(sys.platform != "linux", reason="it finds PostgreSQL's processes in /proc")
def test_one_fault_of_every_kind_loses_nothing_and_repeats_nothing(tmp_path):
    kinds = list(FAULTS) if os.environ.get("CI") else possible_here()

    evidence = run(tmp_path, faults=len(kinds), seed=1, kinds=kinds)

    findings = audit(evidence)
    assert (findings.lost, findings.duplicated) == ([], [])
    assert evidence.poison
    assert evidence.instructions_due
