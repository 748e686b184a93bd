"""Warnings that several kinds of study share: on criteria, and on what the second opinion changes."""

import re
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ..assessment.assessment import Assessment
from ..assessment.receptors import ReceptorResults
from ..base.arrays import Array
from ..base.errors import ScenarioError
from ..base.messages import Message, Quantity, heat_flux, joined
from ..effects.exposure import SEVERITIES
from ..effects.meanings import ESCALATION
from ..effects.zones import Zone
from ..engine.opinion import other_model
from ..result.stages import Values
from ..scenario import Scenario

_MOST_NAMED = 3  # places in one sentence
_FLUX_ZONE = re.compile(r"([\d.e+-]+) kW/m2")


def zone_names(names: Sequence[str]) -> Message:
    """A list of zones. One that is named for its flux is shown in the reader's units."""
    fluxes = (_FLUX_ZONE.fullmatch(name) for name in names)
    return joined(
        Quantity(float(flux[1]), "kW/m2", 6) if flux else name
        for name, flux in zip(names, fluxes, strict=True)
    )


def criteria_warnings(scenario: Scenario, weathers: Sequence[str], has_shares: bool) -> Iterator[str]:
    """On sets of criteria that ask for a weather which the scenario lacks."""
    for criteria in scenario.effects.criteria:
        if lacking := [weather.name for weather in criteria.weather or () if weather.name not in weathers]:
            yield Message(
                "{name} asks for the weather {weathers} too. Add it to weather.classes.",
                kind="not-assessed",
                short="{name} also asks for the weather {weathers}",
                name=criteria.name,
                weathers=", ".join(lacking),
            )
        if criteria.exclude_rarest and not has_shares and not scenario.weather.file:
            yield Message(
                "{name} asks for the worst weather but for the rarest {share}, and its zones are only for "
                "the weather given. Give weather.file, or classes with their shares.",
                kind="underestimate",
                short="{name} needs a weather file, or classes with shares",
                name=criteria.name,
                share=Quantity(100 * criteria.exclude_rarest, "%"),
            )


def second_opinion_of(assessment: Assessment, wanted: bool) -> tuple[Assessment | None, list[str]]:
    """The second opinion, if it is wanted and the fire has heat; and a warning if it does not apply."""
    try:
        return assessment.second_opinion() if wanted else None, []
    except ScenarioError as error:
        message = Message(
            "There is no second opinion on the heat, since {model} does not apply: {error}",
            kind="second-opinion",
            short="No second opinion: {model} does not apply",
            model=other_model(assessment.model),
            error=str(error),
        )
        return None, [message]


def changed_severities(first: Assessment, second: Assessment) -> Iterator[str]:
    """A warning for each severity that the heat reaches by only one of the two flame models."""
    assert first.heat and second.heat
    ours = _distances_by_severity(first.heat.zones[: len(first.criteria)])
    theirs = _distances_by_severity(second.heat.zones)
    our_peak, their_peak = (
        heat_flux(heat.searched[1].peak.max(initial=0.0)) for heat in (first.heat, second.heat)
    )
    opening = "Second opinion: by the {model} flame model the heat peaks at {theirs}, not {ours}, and "
    for severity in SEVERITIES:
        if theirs[severity] and not ours[severity]:
            text = opening + "{severity} heat reaches {distance}, where this run has none."
            short = "By the {model} model, {severity} heat reaches {distance}"
        elif ours[severity] and not theirs[severity]:
            text = opening + "no {severity} heat is reached, where this run has it to {distance}."
            short = "By the {model} model, no {severity} heat is reached"
        else:
            continue
        distance = Quantity(max(ours[severity], theirs[severity]), "m")
        yield Message(
            text,
            kind="second-opinion",
            short=short,
            model=second.model,
            severity=severity,
            distance=distance,
            ours=our_peak,
            theirs=their_peak,
        )


def _distances_by_severity(zones: Sequence[Zone]) -> dict[str, float]:
    """How far heat of each severity, or a worse one, reaches."""
    distances, worse = {}, 0.0
    for severity in SEVERITIES:
        worse = distances[severity] = max([worse, *(zone.far for zone in zones if zone.severity == severity)])
    return distances


def flux_levels(assessment: Assessment) -> dict[float, Message]:
    """The scenario's flux levels, and those at which someone who stays put meets a harm or a criterion."""
    assert assessment.heat
    named, plain = {}, {}
    for level in assessment.heat.levels[: len(assessment.criteria)]:
        flux = float(level.steady_flux.min())
        if level.criterion.dose is None and not level.criterion.family:
            plain[flux] = Message("{flux}", flux=heat_flux(flux, 6))
        elif not level.escaping:
            named[flux] = Message("{flux} ({name})", flux=heat_flux(flux), name=level.name)
    return named | plain


def changed_levels(
    names: Sequence[str],
    ours: Array,
    theirs: Array,
    levels: Mapping[float, Message],
    model: str,
    are_receptors: bool,
) -> Iterator[str]:
    """A warning for the places that meet a level by only one flame model, the most understated first."""
    fluxes = np.sort(list(levels))
    our_rank, their_rank = (np.searchsorted(fluxes, flux, side="right") for flux in (ours, theirs))
    changed = sorted(
        np.flatnonzero(our_rank != their_rank).tolist(), key=lambda place: ours[place] - theirs[place]
    )
    if not changed:
        return
    places = [
        Message(
            '"{name}" takes {theirs}, not {ours}, and so is {side} {level}',
            name=names[place],
            theirs=heat_flux(theirs[place]),
            ours=heat_flux(ours[place]),
            side="above" if their_rank[place] > our_rank[place] else "below",
            level=levels[fluxes[max(our_rank[place], their_rank[place]) - 1]],
        )
        for place in changed[:_MOST_NAMED]
    ]
    if len(changed) > _MOST_NAMED:
        places.append(Message(f"and {len(changed) - _MOST_NAMED} more change sides of a level"))
    yield Message(
        "Second opinion: by the {model} flame model, {places}.",
        kind="second-opinion",
        short='The {model} model puts {theirs} on "{name}", not {ours}',
        receptor=[names[place] for place in changed] if are_receptors else (),
        model=model,
        places=joined(places, "; "),
        name=names[changed[0]],
        theirs=heat_flux(theirs[changed[0]]),
        ours=heat_flux(ours[changed[0]]),
    )


def changed_verdicts(
    scenario: Scenario,
    first: Assessment,
    second: Assessment,
    at_receptors: ReceptorResults | None,
    groups: dict[str, Values],
) -> Iterator[str]:
    """Where the other flame model changes a verdict, in the weathers that the user gave."""
    yield from changed_severities(first, second)
    levels = flux_levels(first)
    if (
        scenario.points
        and at_receptors
        and at_receptors.heat_flux
        and at_receptors.second_opinion_flux is not None
    ):
        outside = ~np.asarray(groups["/receptors"]["engulfed"], dtype=bool)
        fluxes = at_receptors.heat_flux.value[outside], at_receptors.second_opinion_flux[outside]
        yield from changed_levels(scenario.points.name[outside].tolist(), *fluxes, levels, second.model, True)
    if loads := groups.get("/obstacles"):
        fluxes = np.asarray(loads["worst_heat_flux"]), np.asarray(loads["second_opinion_worst_heat_flux"])
        for_plant = {
            flux: Message("{flux}", flux=heat_flux(flux, 6))
            for flux in (*scenario.radiation.levels, ESCALATION)
        }
        yield from changed_levels(
            np.asarray(loads["obstacle"]).tolist(), *fluxes, for_plant, second.model, False
        )


def switched_off(assessment: Assessment) -> Iterator[str]:
    """That a fire's zones leave out its heat or its smoke."""
    run = assessment.events.outcome.run
    has_flame = run.fire or (run.history and run.history.flaming.any())
    if has_flame and assessment.zones and not (run.heat and run.smoke):
        yield Message(
            "The {hazard} is switched off, so the zones and probabilities leave it out.",
            kind="not-assessed",
            short="The {hazard} is switched off",
            hazard="smoke" if run.heat else "heat",
        )
