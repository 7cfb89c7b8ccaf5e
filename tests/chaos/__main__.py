import argparse
import shutil
import signal
import statistics
import sys
import tempfile
import time
from pathlib import Path

from tests.chaos.audit import audit
from tests.chaos.faults import FAULTS, possible_here
from tests.chaos.run import run

parser = argparse.ArgumentParser("python -m tests.chaos")
parser.add_argument("--faults", type=int, default=100)
parser.add_argument("--seed", type=int, default=1)
parser.add_argument("--only", choices=FAULTS, action="append", help="these kinds of fault alone")
parser.add_argument("--keep", action="store_true", help="keep the logs even if all goes well")
parser.add_argument(
    "--without-durable-commits",
    action="store_true",
    help="let PostgreSQL acknowledge a commit before it is written, to see the audit fail",
)
asked = parser.parse_args()
if asked.faults < 1:
    parser.error("--faults must be 1 or more")
for kind in set(asked.only or FAULTS) - set(possible_here()):
    (parser.error if asked.only else print)(f"{kind} cannot run: it needs the right to mount")

signal.signal(signal.SIGTERM, lambda *_: sys.exit("Stopped."))
folder, started = Path(tempfile.mkdtemp(prefix="flexdesk-chaos-")), time.monotonic()
print(f"The logs are in {folder}, which is kept if anything goes wrong.")
evidence = run(
    folder,
    faults=asked.faults,
    seed=asked.seed,
    kinds=asked.only or possible_here(),
    durable_commits=not asked.without_durable_commits,
    say=lambda line: print(f"{time.monotonic() - started:5.0f} s  {line}", flush=True),
)
findings = audit(evidence)
for title, found in (("Lost", findings.lost), ("Duplicated", findings.duplicated)):
    for each in found[:20]:
        print(f"{title}: {each[:300]}")
print("Checked:", "; ".join(f"{count:,} {what}" for what, count in findings.checked.items()))
if late := [(s, due["faults"]) for due in evidence.instructions_due for s in due["late_s"]]:
    for due in evidence.instructions_due:
        worst_s = max(due["late_s"], default=float("inf"))
        print(f"{worst_s:5.1f} s late: {due['faults']}, put right after {due['lasted_s']:.0f} s")
    print(
        f"The latest of {len(late)} instructions on a running clock was {max(late)[0]:.1f} s late,"
        f" in {max(late)[1]}. The median was {statistics.median(s for s, _ in late):.1f} s."
    )
print(f"{asked.faults} faults, {len(findings.lost)} lost, {len(findings.duplicated)} duplicated")
if findings.lost or findings.duplicated:
    sys.exit(1)
if not asked.keep:
    shutil.rmtree(folder)
