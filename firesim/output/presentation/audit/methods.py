"""The report's account of the methods that a result used, their sources and their limits."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import xarray as xr

from ....base.messages import Message, Quantity
from ....base.version import __version__
from ....fire import MODELS, PARTS
from ....fire.boilover import HOT_LAYER_SPEED
from ....fire.validity import WIDEST_SOOTY_TRIAL
from ....radiation import TRANSMISSIVITIES, VIEWS
from ...blocks import Block, Bullets, Section, Table, present_blocks
from ...numbers import duration
from ...reading.site import SeveralFires
from ...reading.stored import along
from ...units import Units
from ..deposits import deposition_method
from ..facts import ResultFacts

_PLUMES = {
    "boundary-layer": (
        "The plume's rise is integrated from the top-hat equations of PRIME, from the source's own width, "
        "density and speed, and may pierce the inversion (Weil). Its Gaussian spread follows the boundary "
        "layer's turbulence, by the formulas of AERMOD and van Ulden. These were taken second-hand. It reads "
        "higher than AERMOD nearly everywhere, and most of all beside the source."
    ),
    "pasquill": (
        "The plume follows the US EPA's ISC and SCREEN3: Briggs's gradual rise, the Pasquill-Gifford (rural) "
        "or Briggs (urban) spread, and reflections in the ground and at the mixing height. A plume above the "
        "mixing height gives zero on the ground, which is no all-clear."
    ),
}
_PROBITS = {
    "tsao-perry": "Tsao and Perry (also the Purple Book's)",
    "eisenberg": "Eisenberg",
    "tno": "TNO",
    "lees": "Lees",
    "purple-book": "the Purple Book (table 5.2)",
}
_FATAL_FLUX, _TANK_FLUX = Quantity(35, "kW/m2"), Quantity(15, "kW/m2")
_COLUMN = (
    "The fuel's atoms are balanced into products, with CO and soot from its yields. The column takes in "
    "air by Delichatsios's correlations, as given by DNV's POLF theory (2023), and its temperature and "
    "density come from Cantera at constant enthalpy. The plume starts where the column ends, at the "
    "transition plane."
)
_MANY_FIRES = (
    "Each fire is run alone, in every weather and direction of the wind, and is shaded by the other tanks "
    "and the obstacles. A zone is the envelope of the zones of all those runs. Fires that burn together do "
    "not widen the zones."
)
_TOGETHER = (
    "Each fire burns from its own start, on one clock. At each instant their heat fluxes are added on one "
    "receiving surface, and so are their concentrations, before any dose or probit is worked out. Plumes "
    "merge where they meet, keeping their mass, momentum and heat, and then rise higher than each would "
    "alone. The flames stay separate."
)
_FAILURE = Message(
    "A tank fails in a flux of {flux} or more (Cozzani), after the time given by Landucci et al. (2009) "
    "for an atmospheric tank; both are second-hand. Its failure is reported, but does not light it.",
    flux=_TANK_FLUX,
)
_ESCALATION = Message(
    "A tank fails in a flux of {flux} or more (Cozzani), after the time given by Landucci et al. (2009) "
    "for an atmospheric tank, unless the fire is out first. Their probit gives the probability that it is "
    "not cooled in that time. All are second-hand. A tank that fails burns as its own fire, in the same "
    "wind, and the peak fluxes of fires that burn together add. A failed tank does not spill into its bund.",
    flux=_TANK_FLUX,
)
_RISK = Message(
    "Individual risk sums frequency, weather, direction and the probability of death by heat or smoke, for "
    "an unprotected person who is always outdoors (Purple Book). The fires of one sequence are taken to "
    "burn together: their heat fluxes are added, each on the surface that faces it best, and so is their "
    "smoke, before the probability of death is worked out. That is an upper bound. For societal risk, "
    "people indoors are safe from heat below {flux}, and clothes leave 0.14 of the probability outdoors. "
    "Indoors gives shelter from smoke only where air changes are given.",
    flux=_FATAL_FLUX,
)
_FLAME_LIMITS = (
    "The flame is a solid shape of mean size. A real one pulses, and its flux with it.",
    Message(
        "No measured heat flux from a sooty fire wider than {width} has been found to test the models, which "
        "differ severalfold close to such a fire.",
        width=Quantity(WIDEST_SOOTY_TRIAL, "m", 2),
    ),
    "The heat flux is the flame's radiation alone. It leaves out sunshine, and the convection that adds to "
    "it in or beside the flame.",
)
_SMOKE_LIMITS = (
    "No measured plume of a pool fire has been found to test the dispersion. Its trials are a hot stack, "
    "releases at the ground, and one grass fire that was measured only aloft.",
    "The smoke has no chemistry.",
    "Concentrations within about a diameter of the source are rough, and a low one there does not mean clean "
    "air. Far downwind, the weather changes before the smoke arrives.",
)
_NOT_MODELLED = "Boilover, fireballs and explosions are not modelled."
_WAKES = (
    "Buildings, walls and tanks, a burning tank's own shell among them, make wakes by the formulas of "
    "PRIME, which were taken second-hand and were made for stacks. A wake lowers and widens the plume, and "
    "its cavity may capture some of the smoke."
)
_HILLS = (
    "The smoke meets the hills of the elevation model by the dividing streamline: what is below it goes "
    "round a hill, and the rest goes over. Heat uses each receptor's true height."
)
_ENDLESS = (
    "A fire with no inventory is steady and has no end. A real one's plume rises less as it dies down, and "
    "the ground may then get more smoke."
)


def methods_section(facts: ResultFacts) -> Section:
    """For a run or a site. It stands alone, so that the report can be checked without the manual."""
    stored, units = facts.stored, facts.units
    blocks: list[Block] = []
    if (version := stored.attrs["firesim_version"]) != __version__:
        blocks.append(
            f"firesim {version} computed this result. The methods are described as in {__version__}."
        )
    site = [_MANY_FIRES] if facts.site else []
    site += [
        units.text(text)
        for name, text in (("escalation", _ESCALATION), ("risk", _RISK))
        if name in stored.groups
    ]
    blocks += [
        Section("The site", site),
        Section("Fires that burn together", [_TOGETHER, units.text(_FAILURE)] if facts.incident else []),
        Section("Flame and heat", _flame(facts)),
        Section("Smoke", _smoke(facts)),
        Section("Time, rain and shelter", list(_time(facts))),
        Section("Harm to people", _harm(facts)),
        Section("Limits", [Bullets([units.text(limit) for limit in _limits(facts)])]),
    ]
    return Section("Methods", blocks)


def study_methods(units: Units, flames: Iterable[str], plumes: Iterable[str]) -> Section:
    """For a sweep or a comparison, from the names of the models that it used."""
    rows = [
        [name, units.text(model.summary), units.text(model.source), units.text(model.range) or "not stated"]
        for name in dict.fromkeys(flames)
        if (model := MODELS.get(name))
    ]
    smoke = [
        f"The dispersion model {name}: {_PLUMES[name]}" for name in dict.fromkeys(plumes) if name in _PLUMES
    ]
    limits = [_NOT_MODELLED, *_FLAME_LIMITS] if rows else []
    limits += _SMOKE_LIMITS if smoke else ()
    blocks = present_blocks(
        Table(["Flame model", "What it is", "Source", "Range"], rows) if rows else None,
        *smoke,
        "The report of a single run gives the method and source of every step.",
        Section("Limits", [Bullets([units.text(limit) for limit in limits])] if limits else []),
    )
    return Section("Methods", blocks)


def _has_flame(facts: ResultFacts) -> bool:
    return facts.run is None or facts.incident is not None or facts.run.flame is not None


def _has_smoke(facts: ResultFacts) -> bool:
    return bool(facts.stored.scenario["dispersion"]["enabled"])


def _has_wakes(facts: ResultFacts) -> bool:
    """Whether structures make wakes. Earlier releases had no such key, and no wakes."""
    keys = facts.stored.scenario["dispersion"]
    return bool(keys.get("wakes")) and keys["model"] == "boundary-layer"


def _limits(facts: ResultFacts) -> Iterator[str]:
    stored = facts.stored
    if facts.zone_set.kind == "single":
        yield "Zones turn with the wind. Another wind or stability may carry the heat or the smoke farther."
    else:
        yield (
            "The results cover the weather that was given. Other weather may carry the heat or the smoke "
            "farther."
        )
    durations = facts.run.root["duration"] if facts.run else stored.groups["fires"]["duration"]
    if (facts.site or (facts.run and facts.run.is_fire)) and np.isinf(durations).any():
        yield _ENDLESS
    if _has_flame(facts):
        yield _NOT_MODELLED
        if "escalation" in stored.groups:
            yield "Fire spreads only from tank to tank, and only by heat."
        elif facts.incident:
            yield "Nothing burns but the fires that the scenario starts."
        else:
            yield "The fire does not spread to other fuel."
        yield from _FLAME_LIMITS
    if _has_smoke(facts):
        yield from _SMOKE_LIMITS
        if _has_wakes(facts):
            yield "Only the structures in the scenario make wakes. Others can bring the smoke down sooner."
        else:
            yield "The smoke meets no wakes of tanks or buildings, which can bring it down sooner."
    if "ground" in stored.groups:
        yield (
            "Drainage flows, channelling along valleys and the shading of heat by the ground are not "
            "modelled."
        )
    else:
        yield "The ground is taken to be flat."


def _parts_used(facts: ResultFacts) -> list[Mapping[str, Any]]:
    """The parts of each flame model that was used. A run stores them; a site's are looked up."""
    if not isinstance(facts.stored, SeveralFires):
        return [facts.stored.models]
    fires = [inputs["fire"] for inputs in facts.stored.fire_inputs]
    used = {}
    for keys in fires or [{"model": name} for name in facts.stored.models["fire"]]:
        model = MODELS.get(keys["model"])
        parts = {step: keys.get(step, getattr(model, step, None)) for step in (*PARTS, "view_model")}
        transmissivity = facts.stored.scenario["radiation"].get(
            "transmissivity", getattr(model, "transmissivity", None)
        )
        used[str(parts)] = {"fire": keys["model"], **parts, "transmissivity": transmissivity}
    return list(used.values())


def _flame(facts: ResultFacts) -> list[Block]:
    if not _has_flame(facts):
        return []
    units, blocks = facts.units, list[Block]()
    for parts in _parts_used(facts):
        if model := MODELS.get(parts["fire"]):
            blocks.append(
                f"The flame model is {parts['fire']}. {units.text(model.summary)}. Source: "
                f"{units.text(model.source)}. Range: {units.text(model.range) or 'not stated'}."
            )
        blocks.append(_parts_table(units, parts))
    if second := facts.flame_models.second:
        source = f" Source: {units.text(MODELS[second].source)}." if second in MODELS else ""
        blocks.append(
            f"The second opinion is the same fire by {second}, with that model's own parts. Values that the "
            f"scenario fixes hold for both. Only its heat is computed.{source}"
        )
    if facts.run and facts.run.radiation is not None and "band_low" in facts.run.radiation:
        from ....fire.bands import flux_band

        if band := flux_band(facts.flame_models.first):
            blocks.append(f"The band: {units.text(band.basis)}")
    return blocks


def _parts_table(units: Units, parts: Mapping[str, Any]) -> Table:
    registries: dict[str, Mapping[str, Any]] = {
        **PARTS,
        "view_model": VIEWS,
        "transmissivity": TRANSMISSIVITIES,
    }
    rows = []
    for step, registry in registries.items():
        if (name := parts.get(step)) is None:
            continue
        label = step.removesuffix("_model").replace("_", " ").capitalize()
        if part := registry.get(name):
            rows.append([label, name, units.text(part.source), units.text(part.range)])
        elif str(name).startswith("function "):
            rows.append([label, str(name), "The user's own function", ""])
        else:
            rows.append([label, str(name), "A fixed value", ""])
    return Table(["Step", "Method", "Source", "Range"], rows)


def _smoke(facts: ResultFacts) -> list[Block]:
    if not _has_smoke(facts):
        return []
    name = facts.stored.scenario["dispersion"]["model"]
    is_fire = facts.run is None or facts.incident is not None or facts.run.column is not None
    members = facts.stored.groups.get("effects", xr.Dataset()).get("band_member")
    band = None
    if members is not None:
        band = (
            f"The band is the least and the greatest of {members.size} runs, each made in full: "
            f"{'; '.join(members.values.tolist())}. It leaves out the models' own error."
        )
    return present_blocks(
        _COLUMN if is_fire else None,
        f"The dispersion model is {name}. {_PLUMES.get(name, '')}",
        _WAKES if _has_wakes(facts) else None,
        _HILLS if "ground" in facts.stored.groups else None,
        band,
    )


def _time(facts: ResultFacts) -> Iterator[str]:
    run, history = facts.run, facts.history
    if facts.site and np.isfinite(facts.site.fires["duration"]).any():
        yield "A fire with an inventory is followed in time until it is out, and its worst moment counts."
    if run is None:
        return
    if history:
        if "phases" in run.given:
            yield "The fire goes through the scenario's phases, and is steady in each."
        elif history.varies and not (run.follows_hours or facts.incident):
            yield (
                "A spill spreads by the law of Briscoe and Shaw (second-hand) until it meets its least "
                "depth or its bund, and shrinks as it burns. No credit is taken for evaporation before the "
                "ignition. The fire is followed in steps, each with its own flame, column and plume."
            )
        elif run.fuel:
            yield "The pool keeps its size until its fuel is gone."
        if history.smouldering_time > 1:
            yield (
                "Smouldering has no flame. Its smoke is barely warm and rich in CO, by estimates that no "
                "measurement of such a plume has tested."
            )
        if run.smoke is not None:
            yield (
                "Each step has its own steady plume. Its front and back spread along the wind, as in "
                "Palazzi's formula, by a tenth of their time of travel (Hanna and Franzese; both "
                "second-hand)."
            )
        if run.smoke is not None and run.follows_hours:
            yield (
                "When the weather changes, the smoke goes on as Gaussian puffs. Each moves with the wind "
                "at its own height, grows in the weather of the moment, stalls in a calm, and is divided "
                "where the mixing height cuts it."
            )
        yield (
            "Fluxes, distances and zones are the greatest over the whole fire. A concentration is the "
            "highest running mean, and a dose is the integral over the worst exposure window. An AEGL is "
            "set against the peak, for the time in which that peak would give this dose; IDLH and "
            "visibility are set against the peak itself."
        )
    if run.boilover_time is not None:
        yield (
            "The time of boilover is the oil's depth over the speed at which a hot layer sinks through it: "
            f"the burn rate as a speed, plus {run.units['m/s'](HOT_LAYER_SPEED)}. That is the faster of two "
            "third-hand values, chosen with one past fire in view."
        )
    if deposition := deposition_method(run):
        yield deposition
    if run.smoke is not None and "wet_deposited_mass" in run.smoke:
        yield (
            "Rain washes particles and soluble gases out of the whole depth of the smoke, at rates in "
            "proportion to the rainfall (CALPUFF's, second-hand)."
        )
    if run.receptors is not None and "indoor_concentration" in run.receptors:
        yield (
            "A building is one well-mixed room, whose air is changed at the given rate. Nothing is filtered "
            "or lost to its surfaces."
        )


def _harm(facts: ResultFacts) -> list[Block]:
    effects, blocks = facts.stored.scenario["effects"], list[Block]()
    times: Mapping[Any, Any] = facts.stored.groups.get("effects", {})  # a short fire cuts the exposure short
    hazards = {zone.hazard for zone in facts.zone_set.zones}
    if "heat" in hazards:
        text = Message(
            "The thermal dose is that of a person outdoors who {moves}, over {time}. Death follows the "
            "probit of {probit}, and burns those of TNO. Anyone in the flame or above {fatal} is counted "
            "as dead (Purple Book). The damage to plant at each flux is Robertson's (1976), as given by "
            "Crocker and Napier, and his time to pain is carried to other fluxes at a constant dose. Tanks "
            "may fail from {tank} (Cozzani, second-hand).",
            moves="runs from the fire" if effects["escape_speed"] else "stays put",
            time=duration(times.get("heat_exposure_time", effects["heat_exposure_time"])),
            probit=_PROBITS.get(effects["heat_probit"], effects["heat_probit"]),
            fatal=_FATAL_FLUX,
            tank=_TANK_FLUX,
        )
        blocks.append(facts.units.text(text))
    if "smoke" in hazards:
        time = duration(times.get("smoke_exposure_time", effects["smoke_exposure_time"]))
        blocks.append(
            f"Smoke is breathed outdoors for {time}. It is judged by the acute exposure guideline levels "
            "(AEGL) of the US EPA, interpolated for that time, by NIOSH's levels of immediate danger to "
            "life or health (IDLH), and by the probits of "
            f"{_PROBITS.get(effects['toxic_probits'], effects['toxic_probits'])}. A mixture's index adds "
            "each species' share of its own limit, and heat and each species kill independently."
        )
        if effects["limits"]:
            blocks.append(f"The scenario gives its own limits for {', '.join(effects['limits'])}.")
    if blocks:
        blocks.append("The built-in probits and most limits were taken second-hand. Check those that govern.")
    sources = along(facts.stored.groups.get("fires" if facts.site else "effects"), "limit_source", "species")
    if rows := [[species, sources[species]] for species in facts.pollutants if sources.get(species)]:
        blocks.append(Table(["Species", "Source, and how it was seen"], rows, "The limits and probits"))
    return blocks
