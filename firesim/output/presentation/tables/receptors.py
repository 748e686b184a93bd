"""Tables of receptors."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
import xarray as xr

from ....effects.meanings import TDU
from ...blocks import Columns, Table, cut_caption, table_of
from ...numbers import (
    NEGLIGIBLE_FREQUENCY,
    NOTHING,
    bounded,
    duration,
    frequency,
    listed,
    number,
    percent,
    sentences,
)
from .. import species
from ..facts import ResultFacts
from ..findings.timing import air_changes
from ..receptors import ShownReceptor, ShownReceptors
from ..zones import AIR_QUALITY
from .cells import cells, concentration_cell, coordinate_cell, flux_cell, probability_cell

_MOST_SPECIES = 4
_MOST_LEVELS = 8
_LONGEST_BRIEF_NAME = 24  # characters
_CLEAR_AIR = 1e4  # m of visibility


def _caption(subject: str, shown: int, receptors: ShownReceptors) -> str:
    return cut_caption(subject, shown, receptors.count, "most exposed")


def level_met(receptor: ShownReceptor) -> str:
    """The most severe level that a receptor meets, as in "serious: 4.7 kW/m²"."""
    if receptor.category == AIR_QUALITY:
        return "air quality only"
    return f"{receptor.category}: {receptor.zone.name}" if receptor.zone else receptor.category


def _second_model_suffix(facts: ResultFacts, receptor: ShownReceptor) -> str:
    return f", by {facts.flame_models.second}" if receptor.by_second_opinion else ""


def _heat_columns(
    facts: ResultFacts, shown: Sequence[ShownReceptor], with_second: bool, worst: bool
) -> Columns:
    units, columns = facts.units, Columns()
    if not all(math.isnan(receptor.heat_flux) for receptor in shown):
        columns[units.flux.heading("Worst heat" if worst else "Heat")] = [
            flux_cell(units, receptor.heat_flux) + (" (engulfed)" if receptor.engulfed else "")
            for receptor in shown
        ]
    if with_second and not all(math.isnan(receptor.second_opinion_heat_flux) for receptor in shown):
        columns[f"By {facts.flame_models.second}"] = [
            flux_cell(units, r.second_opinion_heat_flux) for r in shown
        ]
    return columns


def _smoke_column(facts: ResultFacts, shown: Sequence[ShownReceptor]) -> Columns:
    """The plume starts above the flame, so its value inside the flame would read as clean air."""
    if all(math.isnan(receptor.concentration) for receptor in shown):
        return {}
    smoke = [
        NOTHING if receptor.engulfed else concentration_cell(receptor.concentration) for receptor in shown
    ]
    return {f"{facts.pollutants[0]} (mg/m³)": smoke}


def _level_columns(
    facts: ResultFacts,
    receptors: ShownReceptors,
    shown: Sequence[ShownReceptor],
    over_time: bool,
    brief: bool,
) -> Columns:
    if not any(receptor.category for receptor in shown):
        return {}
    models, heading = facts.flame_models, "Worst level met"
    if receptors.by_either_model:
        heading = "Worst level, by either model"
    elif models.plan_on_larger:  # an earlier release judged the receptors by the first model alone
        heading = f"Worst level met, by {models.first}"
    columns = {
        heading: [level_met(r) if brief else level_met(r) + _second_model_suffix(facts, r) for r in shown]
    }
    if over_time and any(receptor.exceedance > 0 for receptor in shown):
        columns["Of the time"] = [percent(receptor.exceedance) for receptor in shown]
    return columns


def _risk_columns(facts: ResultFacts, shown: Sequence[ShownReceptor]) -> Columns:
    def column(risks: list[float]) -> list[str]:
        return [frequency(max(risk, NEGLIGIBLE_FREQUENCY / 2)) for risk in risks]

    columns = {}
    if not math.isnan(shown[0].risk):
        columns["Risk a year"] = column([receptor.risk for receptor in shown])
    if not math.isnan(shown[0].second_opinion_risk):
        columns[f"Risk by {facts.flame_models.second}"] = column([r.second_opinion_risk for r in shown])
    return columns


def receptors_in_brief(facts: ResultFacts, most: int) -> Table | None:
    """For the summary: the most exposed, with the few values that decide."""
    if facts.receptors is None or not most:
        return None
    shown, is_single = facts.receptors.at(facts.receptors.order[:most]), facts.zone_set.kind == "single"
    heading = (
        "Receptor"
        if len(shown) == facts.receptors.count
        else f"Worst {len(shown)} of {facts.receptors.count:,}"
    )
    names = [
        r.name if len(r.name) <= _LONGEST_BRIEF_NAME else f"{r.name[: _LONGEST_BRIEF_NAME - 1]}…"
        for r in shown
    ]
    risks = _risk_columns(facts, shown)
    columns = {heading: names} | _heat_columns(facts, shown, facts.flame_models.plan_on_larger, worst=False)
    if risks:
        columns |= risks
    else:
        columns |= _smoke_column(facts, shown) if is_single or not facts.flame_models.plan_on_larger else {}
        columns |= _level_columns(facts, facts.receptors, shown, over_time=not is_single, brief=True)
    return table_of(columns) if len(columns) > 1 else None


def receptor_results(facts: ResultFacts, receptors: ShownReceptors | None, most: int) -> Table | None:
    """The heat, the smoke and the worst level that each meets."""
    if receptors is None:
        return None
    shown, values = receptors.at(receptors.chosen(most)), receptors.values
    is_single, units = receptors is facts.single_receptors, facts.units
    columns = {"Receptor": [receptor.name for receptor in shown]}
    columns[units.length.heading("x")] = [coordinate_cell(units, receptor.x) for receptor in shown]
    columns[units.length.heading("y")] = [coordinate_cell(units, receptor.y) for receptor in shown]
    columns |= _heat_columns(facts, shown, with_second=True, worst=not is_single)
    if not is_single and any(receptor.heat_fire or receptor.heat_weather for receptor in shown):
        causes = (
            filter(
                None,
                (
                    r.heat_fire,
                    r.heat_weather.replace("T", " ") if r.heat_weather[:1].isdigit() else r.heat_weather,
                ),
            )
            for r in shown
        )
        columns["Worst heat in"] = [", ".join(cause) for cause in causes]
    columns |= _smoke_column(facts, shown)
    if "concentration_high" in values:
        band = values.isel(receptor=[receptor.index for receptor in shown]).sel(species=facts.pollutants[0])
        lows, highs = (cells(band[f"concentration_{end}"], concentration_cell) for end in ("low", "high"))
        columns["Its band"] = [
            low if low == high else f"{low} to {high}" for low, high in zip(lows, highs, strict=True)
        ]
    notes = [f"x is east and y north of {facts.origin}."]
    if "death_probability" in values:
        by_smoke = "smoke_death_probability" in values
        heading = "Death by heat" if "concentration" in values and not by_smoke else "Death"
        columns[heading] = [probability_cell(receptor.death_probability) for receptor in shown]
        notes.append("Death by smoke counts only the species that have a probit." if by_smoke else "")
    columns |= _level_columns(facts, receptors, shown, over_time=not is_single, brief=False)
    if not is_single:
        notes.append("Each value is the worst over all the weathers and directions of the wind.")
        notes.append("The share of the time is given the fire." if "Of the time" in columns else "")
    if "second_opinion_heat_flux" in values:
        models = facts.flame_models
        subjects = ["probabilities of death"] if "death_probability" in values else []
        subjects += [] if receptors.by_either_model else ["levels met"]
        notes.append(f"The heat by {models.second} is in {units.flux.name}.")
        notes.append(f"The {listed(subjects)} are by {models.first}." if subjects else "")
    if facts.run:
        unjudged = species.not_assessed(facts.run, facts.pollutants)
        unjudged += species.only_as_particles(facts.run, facts.pollutants)
        notes.append(f"The levels leave out the toxic harm of {', '.join(unjudged)}." if unjudged else "")
    if not {"heat_flux", "concentration"} & set(values.data_vars) and not is_single:
        notes = ["The release that made this result did not judge receptors in these weathers. Run it again."]
    subject = "Receptors in the design weather" if is_single and facts.design_zone_set else "Receptors"
    return table_of(columns, _caption(subject, len(shown), receptors), sentences(*notes))


def exceedances(facts: ResultFacts, most: int) -> Table | None:
    """Over many weathers, the share of the time in which each receptor meets each of the main levels."""
    receptors, zone_set = facts.receptors, facts.zone_set
    if receptors is None or zone_set.kind == "single":
        return None
    chosen, columns = receptors.chosen(most), Columns()
    fluxes = [zone for zone in zone_set.reached if zone.label.basis == "flux"]
    for zone in dict.fromkeys([*zone_set.requested, *zone_set.leading, *fluxes]):
        shares = receptors.exceedance(zone)
        if shares is None or len(columns) == _MOST_LEVELS:
            continue
        if receptors.by_either_model and (second := receptors.exceedance(zone, True)) is not None:
            shares = np.maximum(shares, second)
        if zone.label.requested or shares[chosen].any():
            columns[zone.name] = [percent(share) for share in shares[chosen]]
    if not columns:
        return None
    names = {"Receptor": receptors.values["receptor"].values[chosen].tolist()}
    note = sentences(
        "Each is given that the fire burns.",
        "It is for the fire that gives the most." if facts.site else "",
        "For heat, it is the greater by the two flame models." if receptors.by_either_model else "",
    )
    return table_of(
        names | columns, _caption("Share of the time above each level", len(chosen), receptors), note
    )


def receptor_risks(facts: ResultFacts, most: int) -> Table | None:
    """A site's individual risk at each receptor, and the fires that make it."""
    site, receptors = facts.site, facts.receptors
    if site is None or site.risk is None or receptors is None or "receptor_risk" not in site.risk:
        return None
    order = receptors.order[:most]
    shown, by_fire = receptors.at(order), site.risk["receptor_risk"].to_numpy()[:, order].T
    columns = {"Receptor": [receptor.name for receptor in shown], **_risk_columns(facts, shown)}
    columns["Made by"] = [_main_causes(site.names, risks) for risks in by_fire]
    note = (
        "The risk is that of an unprotected person who is always there. A first fire's share includes the "
        "fires that it starts."
    )
    return table_of(columns, _caption("Individual risk at the receptors", len(shown), receptors), note)


def _main_causes(names: Sequence[str], risks: np.typing.NDArray[np.float64]) -> str:
    if risks.sum() <= NEGLIGIBLE_FREQUENCY:
        return ""
    shares = risks / risks.sum()
    return ", ".join(f"{names[i]} {percent(shares[i])}" for i in np.argsort(-shares)[:3] if shares[i] >= 0.01)


def _single_values(facts: ResultFacts, variable: str, most: int) -> xr.Dataset | None:
    """The chosen receptors in the one weather, if they have this variable."""
    receptors = facts.single_receptors
    if receptors is None or variable not in receptors.values:
        return None
    return receptors.values.isel(receptor=receptors.chosen(most))


def receptor_heat(facts: ResultFacts, most: int) -> Table | None:
    """The heat in the one weather, with what a check by hand needs."""
    if (shown := _single_values(facts, "heat_flux", most)) is None:
        return None
    assert facts.single_receptors
    units, flux, note = facts.units, partial(flux_cell, facts.units), ""
    columns = {"Receptor": cells(shown["receptor"], str), "Facing": facings(shown)}
    if "view_factor" in shown:
        columns["View factor"] = cells(shown["view_factor"], partial(bounded, least=1e-4))
    if "transmissivity" in shown:
        columns["Transmissivity"] = cells(shown["transmissivity"])
    columns[units.flux.heading("Heat")] = cells(shown["heat_flux"], flux)
    if "heat_flux_low" in shown:
        ends = zip(cells(shown["heat_flux_low"], flux), cells(shown["heat_flux_high"], flux), strict=True)
        columns[units.flux.heading("Band")] = [f"{low} to {high}" for low, high in ends]
    if "thermal_dose" in shown:
        columns["Dose (TDU)"] = cells(shown["thermal_dose"], lambda dose: number(round(dose / TDU, 2)))
        columns["Any burn"] = cells(shown["first_degree_burn_probability"], probability_cell)
        columns["Second-degree burns"] = cells(shown["second_degree_burn_probability"], probability_cell)
        note = "A thermal dose unit (TDU) is 1 s (kW/m²)^(4/3)."
    caption = _caption("Heat at the receptors", shown.sizes["receptor"], facts.single_receptors)
    return table_of(columns, caption, note)


def facings(receptors: xr.Dataset) -> list[str]:
    """The way that each receptor faces: by name, or as a direction."""
    normals = zip(
        *(cells(receptors[name], partial(number, digits=6)) for name in ("nx", "ny", "nz")), strict=True
    )
    return [
        facing if facing in ("max", "vertical", "up") else f"[{', '.join(normal)}]"
        for facing, normal in zip(cells(receptors["facing"], str), normals, strict=True)
    ]


def receptor_smoke(facts: ResultFacts, most: int) -> Table | None:
    """The leading species in the one weather."""
    if (shown := _single_values(facts, "concentration", most)) is None:
        return None
    assert facts.single_receptors
    columns, note, length = Columns(), "", facts.units.length
    for name in facts.pollutants[:_MOST_SPECIES]:
        if "gas" in shown and name in shown["gas"]:
            columns[f"{name} (ppm)"] = cells(shown["ppm"].sel(gas=name), bounded)
        else:
            columns[f"{name} (mg/m³)"] = cells(shown["concentration"].sel(species=name), concentration_cell)
    if "mixture_index" in shown:
        for name in shown["aegl"].to_numpy():
            columns[f"{name} index"] = cells(shown["mixture_index"].sel(aegl=name), bounded)
        note = "An index adds each species' share of its own limit. At 1 the mixture has reached that level."
    if "visibility" in shown:
        columns[length.heading("Visibility")] = cells(
            shown["visibility"],
            lambda m: f"> {length.number(_CLEAR_AIR)}" if m > _CLEAR_AIR else length.number(m),
        )
    if "engulfed" in shown:
        for column in columns.values():
            for index in np.flatnonzero(shown["engulfed"]):
                column[index] = NOTHING
    caption = _caption("Smoke at the receptors", shown.sizes["receptor"], facts.single_receptors)
    return table_of({"Receptor": cells(shown["receptor"], str)} | columns, caption, note)


def passing_smoke(facts: ResultFacts, most: int) -> Table | None:
    """When the smoke comes and goes at each receptor that it reaches, and how much of it comes indoors."""
    run, history, receptors = facts.run, facts.history, facts.single_receptors
    if run is None or receptors is None or not (indices := receptors.smokiest(most)):
        return None
    if not (history or "indoor_concentration" in receptors.values):
        return None
    name = facts.pollutants[0]
    shown = receptors.values.isel(receptor=indices).sel(species=name)
    columns, note = {"Receptor": cells(shown["receptor"], str)}, ""
    if history:
        spans = [history.passing_times(index, name) for index in indices]
        columns["Arrives after"] = cells(shown["arrival_time"], partial(duration, digits=2))
        columns["Has passed after"] = [duration(span[1], 2) if span else NOTHING for span in spans]
        instants = history.group["concentration"].sel(species=name).isel(receptor=indices).max("time")
        columns["Highest instant"] = cells(instants, concentration_cell)
        note = "Times are from the start of the release, to 5 % of the receptor's own peak."
    columns["Mean outdoors"] = cells(shown["concentration"], concentration_cell)
    if "indoor_concentration" in shown:
        columns["Mean indoors"] = cells(shown["indoor_concentration"], concentration_cell)
        columns["Air changes/h"] = [number(changes) for changes in air_changes(run)[indices]]
    mean = f"A mean is the highest over {duration(run.averaging_time)}."
    return table_of(columns, f"The smoke as it passes: {name}, in mg/m³", sentences(note, mean))


def receptor_lines(facts: ResultFacts, receptor: ShownReceptor) -> list[str]:
    """The same values for one receptor, as the lines that a map shows for it."""
    units, models, lines = facts.units, facts.flame_models, []
    up_to = "" if facts.zone_set.kind == "single" else "up to "
    if facts.run:
        away = units.distance(math.dist((receptor.x, receptor.y), facts.run.centre_point))
        lines.append(f"{away} from {facts.run.centre}, {units.length(receptor.z)} high")
    if receptor.engulfed:
        lines.append("In the flame")
    elif not math.isnan(receptor.heat_flux):
        lines.append(f"Heat flux: {up_to}{flux_cell(units, receptor.heat_flux)} {units.flux.name}")
    if models.plan_on_larger and not math.isnan(receptor.second_opinion_heat_flux):
        lines.append(
            f"By {models.second}: {up_to}{flux_cell(units, receptor.second_opinion_heat_flux)} "
            f"{units.flux.name}"
        )
    if not math.isnan(receptor.concentration):
        lines.append(
            f"Smoke, {facts.pollutants[0]}: {up_to}{concentration_cell(receptor.concentration)} mg/m³"
        )
    if receptor.death_probability >= 1e-4:
        by_model = f" by {models.first}" if models.plan_on_larger else ""
        lines.append(f"Probability of death{by_model}: {percent(receptor.death_probability)}")
    if receptor.zone:
        share = f", {percent(receptor.exceedance)} of the time" if up_to and receptor.exceedance > 0 else ""
        level = receptor.zone.name + _second_model_suffix(facts, receptor)
        lines.append(f"{receptor.category.capitalize()}: {level}{share}")
    if not math.isnan(receptor.risk):
        lines.append(f"Individual risk: {frequency(receptor.risk)} a year")
    if not math.isnan(receptor.second_opinion_risk):
        lines.append(f"Risk by {models.second}: {frequency(receptor.second_opinion_risk)} a year")
    return lines
