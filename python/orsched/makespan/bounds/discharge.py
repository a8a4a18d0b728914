"""No schedule ends before the last patient could leave a hospital that treated nobody else."""

from __future__ import annotations

from orsched.makespan.bounds import wording
from orsched.makespan.bounds.demand import Demand
from orsched.makespan.bounds.finding import Finding
from orsched.wording import series


def earliest_discharge(demand: Demand) -> Finding:
    if demand.unplaceable:
        ids = [surgery.id for surgery in demand.unplaceable]
        who = f"surgery {ids[0]} fits" if len(ids) == 1 else f"surgeries {series(ids)} fit"
        return Finding(None, f"{wording.NO_FULL_SCHEDULE}: {who} nowhere")
    starts = [(case.earliest[-1], case.surgery) for case in demand.cases]
    starts += [(s.pinned[-1].start, s) for s in demand.problem.surgeries if s.pinned]
    if not starts:
        return Finding(None, "there are no surgeries")
    ends = [(start + surgery.steps[-1].duration, surgery) for start, surgery in starts]
    discharges = [(demand.problem.discharge_for(s, end) or end, s) for end, s in ends]
    discharge, last = max(discharges, key=lambda pair: pair[0])
    words = f"surgery {last.id}, which {'is pinned' if last.pinned else 'cannot end any sooner'}"
    return Finding(discharge, words)
