"""In the hospital model need can always go unmet, so only first-period targets can conflict."""

import numpy as np

from bloodmodel.language import listed, say, together
from bloodmodel.lshaped.two_stage import Array
from bloodmodel.model.hospitals.inputs import HospitalInputs
from bloodmodel.model.inputs import BLOOD
from bloodmodel.plan.conflict.search import MISSED, Conflict, Explainer, Limit, units

_TARGET = "city_target"


class HospitalExplainer(Explainer):
    families = (_TARGET,)

    @property
    def inputs(self) -> HospitalInputs:
        assert isinstance(self.model.inputs, HospitalInputs)
        return self.model.inputs

    def limits(self) -> list[Limit]:
        rows, by_size = (
            tuple(np.r_[self.model.rows[_TARGET].at]),
            np.argsort(-self.inputs.patients.sum(axis=1), kind="stable"),
        )
        return [Limit(s, _TARGET, rows) for s in by_size.tolist() if self.inputs.service[s]]

    def describe(self, limit: Limit, missed: Array) -> tuple[Conflict, str]:
        conflict = self.target(limit, missed, say("red cells"))
        attained = say("gives {units}", units=units(conflict.attainable or 0))
        return conflict, attained if missed.sum() > MISSED else say("gives that")

    def remedy(self, limit: Limit) -> str:
        """It starts with what cannot help within the first period."""
        inputs, s = self.inputs, limit.scenario
        case, facts = inputs.case, []
        if not inputs.released[0, 0]:
            facts.append(say("Donations are not usable until hour {hour:g}.", hour=case.collection.release_hours))
        red_cells = [load.product == "blood" for load in case.suppliers]
        if not inputs.offered[s, red_cells, 0].any():
            facts.append(say("No supplier's red cells arrive by hour {hour:g}.", hour=case.periods.hours[0]))
        has_need = (inputs.urgent + inputs.other)[s, :, BLOOD, 0] > 0
        if cut_off := [case.hospitals[h].label for h in np.flatnonzero(has_need & (inputs.reach[s, :, 0] < 1))]:
            facts.append(
                say("Roads are closed for some or all of that time to: {names}.", names=listed(cut_off, 5))
            )
        where = say("at the hospitals that are cut off") if cut_off else say("at the centres or hospitals")
        if self.is_given:
            return together(*facts, say("Lower the target, or keep more reserve {where}.", where=where))
        return together(*facts, say("Lower the target, or make room for more reserve {where}.", where=where))
