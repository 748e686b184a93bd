"""The answer: a run or a site in a few statements, with the user's own question first."""

from ....effects.exposure import THREAT
from ..facts import ResultFacts
from . import cautions, distances, incident, places, risk, timing
from .boilover import boilover_finding, thin_layer_findings
from .deposits import deposit_findings
from .finding import Finding

__all__ = ["Finding", "findings_of"]


def findings_of(facts: ResultFacts) -> list[Finding]:
    """Every finding, in the order in which it is shown."""
    boilover = boilover_finding(facts)
    headline = [*distances.zone_findings(facts, boils_over=bool(boilover)), *distances.model_findings(facts)]
    opening = [*cautions.switched_off_findings(facts), *headline]
    if boilover:
        # Boilover outweighs any zone of one tank's steady fire. A site must never open with an all-clear.
        opens_with_harm = facts.site and any(zone.category == THREAT for zone in facts.zone_set.headline)
        opening = [*opening, boilover] if opens_with_harm else [boilover, *opening]
    return [
        *opening,
        *distances.staying_findings(facts),
        *distances.heat_band_findings(facts),
        *incident.band_findings(facts),
        *distances.near_miss_findings(facts),
        *places.boundary_findings(facts),
        *places.receptor_findings(facts),
        *incident.failure_findings(facts),
        *incident.merging_findings(facts),
        *risk.escalation_findings(facts),
        *risk.risk_findings(facts),
        *distances.design_weather_findings(facts),
        *cautions.wake_findings(facts),
        *cautions.receiver_findings(facts),
        *cautions.unassessed_findings(facts),
        *deposit_findings(facts),
        *timing.timing_findings(facts),
        *thin_layer_findings(facts),
        *distances.air_quality_findings(facts),
    ]
