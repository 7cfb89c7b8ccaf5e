import argparse
import shutil
import sys
import tempfile
from functools import partial
from pathlib import Path

from tests.chaos.cluster import FAULTS
from tests.chaos.run import run

parser = argparse.ArgumentParser("python -m tests.chaos")
parser.add_argument("--faults", type=int, default=100)
parser.add_argument("--seed", type=int, default=1)
parser.add_argument("--only", choices=FAULTS, action="append", help="these kinds of fault alone")
parser.add_argument(
    "--without-durable-commits",
    action="store_true",
    help="let PostgreSQL acknowledge a commit before it is written, to see the audit fail",
)
asked = parser.parse_args()

folder = Path(tempfile.mkdtemp(prefix="flexdesk-chaos-"))
print(f"The logs are in {folder}, which is kept if anything goes wrong.")
inflicted, findings = run(
    folder,
    faults=asked.faults,
    seed=asked.seed,
    kinds=asked.only or FAULTS,
    durable_commits=not asked.without_durable_commits,
    say=partial(print, flush=True),
)
for title, found in (("Lost", findings.lost), ("Duplicated", findings.duplicated)):
    for each in found[:20]:
        print(f"{title}: {each[:300]}")
print("Checked:", "; ".join(f"{count:,} {what}" for what, count in findings.checked.items()))
print(f"{len(inflicted)} faults, {len(findings.lost)} lost, {len(findings.duplicated)} duplicated")
if findings.lost or findings.duplicated:
    sys.exit(1)
shutil.rmtree(folder)
