import sys

import pytest

from tests.chaos.audit import Findings
from tests.chaos.cluster import FAULTS
from tests.chaos.run import run


@pytest.mark.skipif(sys.platform != "linux", reason="it finds PostgreSQL's processes in /proc")
def test_one_fault_of_every_kind_loses_nothing_and_repeats_nothing(tmp_path):
    inflicted, findings = run(tmp_path, faults=len(FAULTS), seed=1)

    assert (findings.lost, findings.duplicated) == ([], [])
    assert sorted(inflicted) == sorted(FAULTS)
    for what in ("readings", "instructions", "webhooks", "statements", "invoice numbers"):
        assert findings.checked[what], what


def test_the_audit_tells_what_is_missing_from_what_is_repeated():
    findings = Findings()
    findings.compare("invoice numbers", [1, 2, 3], [1, 3, 3])
    assert (findings.lost, findings.duplicated) == (["invoice numbers: 2"], ["invoice numbers: 3"])
