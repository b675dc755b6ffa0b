"""Books what was held back on purpose as a loss of its own. It is no fault, so no finding stands for it."""

from dataclasses import replace

import numpy as np

from pvops.analysis.clean.curtailment import Curtailment
from pvops.analysis.detect import Detected
from pvops.sdk import Finding, Loss, Subsystem
from pvops.sdk.kinds import CURTAILMENT
from pvops.solar.hourly import daily, ratio
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import added, filled


def held_back(subsystem: Subsystem, held: Bools) -> Floats:
    """The kWh that it could have given beyond what it did, in the `held` hours.

    Without weather, all that is known is that the light lay between what was used and a clear sky's.
    """
    by_clearsky = (subsystem.measured + subsystem.modelled_clearsky) / 2
    possible = np.where(np.isfinite(subsystem.modelled), subsystem.expected, by_clearsky)
    lacking = filled(possible - subsystem.measured - subsystem.claimed).clip(min=0)
    return lacking * (held & subsystem.complete & subsystem.in_service)


def with_curtailment(detected: Detected, held_kwh: Floats, curtailment: Curtailment) -> Detected:
    """A fault costs only what the limit had room for. The rest of its loss would have been curtailed anyway."""
    data, losses = detected.data, detected.losses
    room = np.where(curtailment.load_known, curtailment.room, np.inf)
    if losses and np.isfinite(room).any():
        lost = added(losses.values())
        lacking = added(filled(one.healthy - filled(one.measured)).clip(min=0) for one in data.subsystems)
        # By the day, since a detector need not know in which of its hours a loss fell.
        beyond = daily((lacking - room).clip(min=0))
        too_much = np.clip(daily(lost) - (daily(lacking) - beyond), 0, beyond)
        share = np.broadcast_to(1 - filled(ratio(too_much, daily(lost)))[:, None], lost.shape)
        held_kwh, losses = held_kwh + lost * (1 - share), {kind: kwh * share for kind, kwh in losses.items()}
        data = replace(data, findings=[_scaled(finding, share.ravel()) for finding in data.findings])
    return replace(detected, data=data, losses=losses | ({CURTAILMENT.name: held_kwh} if held_kwh.any() else {}))


def _scaled(finding: Finding, share: Floats) -> Finding:
    if finding.loss is None or finding.lost_kwh is None:
        return finding
    loss = Loss(finding.loss.first, finding.loss.kwh * share[finding.loss.first : finding.loss.last])
    return replace(finding, loss=loss, lost_kwh=max(finding.lost_kwh - (finding.loss.total - loss.total), 0))
