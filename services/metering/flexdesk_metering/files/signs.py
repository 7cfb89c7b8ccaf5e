"""From the sign of people's files to Flexdesk's, in which export is positive."""

import numpy as np

from flexdesk_metering.files.models import Sign
from flexdesk_metering.files.reader import MeterFile
from flexdesk_metering.readings.series import DAY_MINUTES
from flexdesk_shared.errors import Unclear
from flexdesk_shared.messages.register import UnitKind

FACTOR: dict[Sign, int] = {"import": -1, "export": 1}


def usual_sign(kind: UnitKind) -> Sign:
    """What a positive number in such a unit's file means, unless the upload says otherwise."""
    return "import" if kind == "demand" else "export"


def check_sign(file: MeterFile, kind: UnitKind, capacity_w: int) -> None:
    """Refuses a file that is nearly all negative, by more than an idle generator's own load."""
    negative, positive = file.watts[file.watts < 0], file.watts[file.watts > 0]
    mostly = len(negative) >= 9 * len(positive) and -negative.sum() > positive.sum()
    if mostly and (kind == "demand" or -np.min(negative) * 10 >= capacity_w):
        raise Unclear(
            f"the sign looks wrong: a positive number in a {kind} unit's file is "
            f"{usual_sign(kind)}, and these are nearly all negative",
            "sign",
            "import or export, to say what a positive number means",
            where=file.name,
        )


def covers_a_day(file: MeterFile) -> bool:
    return len(file.starts) * file.summary.step_minutes >= DAY_MINUTES
