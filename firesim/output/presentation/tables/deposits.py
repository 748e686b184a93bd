"""The tables of trace species, of deposits at receptors, and of the sampling plan."""

from collections.abc import Iterator, Sequence

import xarray as xr

from ...blocks import Columns, Table, cut_caption, table_of
from ...numbers import NOTHING, bounded, duration, sentences
from ...reading.stored import along
from ...units import Unit, mass_unit
from ..deposits import (
    deposition_period,
    landing_species,
    mass_with_unit,
    sample_coordinates,
    species_by_interest,
)
from ..facts import ResultFacts
from .cells import cells, coordinate_cell

_MOST_COLUMNS = 5  # species in one table. The CSV files have them all
_LEAST_SHOWN = 1e-3  # in a column's own unit

SAMPLING_ADVICE = (
    "The places are where the model puts the deposit, for the weather given, and deposits may be wrong by a "
    "factor of ten. Move each to the nearest undisturbed ground, add any gardens, schools and crops under "
    "the plume, and compare each sample with the control. Debris and run-off beside the fire are not "
    "included."
)


def _mass_columns(values: xr.DataArray, species: Sequence[str], per: str) -> Columns:
    """A column for each species, in the unit that suits its greatest value."""
    columns = Columns()
    for name in species:
        column = values.sel(species=name)
        unit = mass_unit(float(column.max()), per)
        columns[unit.heading(name)] = [bounded(value, _LEAST_SHOWN) for value in unit.of(column.values)]
    return columns


def trace_table(facts: ResultFacts) -> Table | None:
    """Each trace species: how much is emitted, and the most in the air and on the ground."""
    run = facts.run
    if run is None or run.smoke is None or not run.trace_species:
        return None
    names = species_by_interest(run, run.trace_species)
    peaks, fractions = along(run.smoke, "peak_concentration", "species"), run.limit_fractions
    columns = {
        "Species": names,
        "Emitted": [mass_with_unit(run.emissions[name], "s") for name in names],
        "Peak in the air": [mass_with_unit(peaks[name], "m³") for name in names],
    }
    if run.sampling is not None:
        highest = along(run.sampling.isel(sample=0), "total_deposited_mass", "species")
        columns["Highest deposit"] = [
            mass_with_unit(highest[name], "m²") if highest[name] else NOTHING for name in names
        ]
    columns["Fraction of lowest level"] = [
        bounded(fractions[name]) if name in fractions else run.assessments[name] for name in names
    ]
    note = (
        "Their yields vary widely between fires, and the fuel's table gives each one's source and range. A "
        "deposit is not judged against any limit."
    )
    return table_of(columns, "Trace species", note)


def receptor_tables(facts: ResultFacts, most: int) -> Iterator[Table]:
    """The trace species in the air at the receptors, and what lands there."""
    run, receptors = facts.run, facts.single_receptors
    if (
        run is None
        or receptors is None
        or not run.shows_single_wind
        or "concentration" not in receptors.values
    ):
        return
    values = receptors.values
    count = values.sizes["receptor"]

    def table(variable: str, species: list[str], per: str, caption: str, note: str) -> Table:
        first = values[variable].sel(species=species[0]).values
        shown = values.isel(receptor=sorted((-first).argsort(kind="stable")[:most]))
        columns = _mass_columns(shown[variable], species[:_MOST_COLUMNS], per)
        rest = "receptor-results.csv has the other species." if len(species) > _MOST_COLUMNS else ""
        caption = cut_caption(caption, shown.sizes["receptor"], count, "with the most")
        return table_of({"Receptor": cells(shown["receptor"], str)} | columns, caption, sentences(note, rest))

    if run.trace_species:
        mean = f"The highest mean over {duration(run.averaging_time)}, above background."
        species = species_by_interest(run, run.trace_species)
        yield table("concentration", species, "m³", "Trace species in the air at the receptors", mean)
    if "total_deposited_mass" in values and (species := landing_species(run, values)):
        ways = [
            way
            for way, name in (("dry", "deposited_mass"), ("by rain", "wet_deposited_mass"))
            if name in values
        ]
        note = f"Laid down {' and '.join(ways)}, {deposition_period(run)}."
        yield table("total_deposited_mass", species, "m²", "Deposits at the receptors", note)


def sampling_tables(facts: ResultFacts) -> Iterator[Table]:
    """Where to sample, and what the model expects to find there."""
    run = facts.run
    if run is None or run.sampling is None or not run.shows_single_wind:
        return
    plan, units, length = run.sampling, facts.units, facts.units.length
    names = {"Place": cells(plan["sample"], str)}
    columns = names | {
        "Purpose": cells(plan["role"], str),
        length.heading("Distance"): cells(plan["distance"], length.number),
        "Bearing (°)": cells(plan["bearing"], Unit("").number),
        length.heading("East"): [
            coordinate_cell(units, round(x / length.size) * length.size) for x in plan["x"].values
        ],
        length.heading("North"): [
            coordinate_cell(units, round(y / length.size) * length.size) for y in plan["y"].values
        ],
    }
    coordinates = sample_coordinates(run)
    columns |= {
        name.capitalize(): [f"{value:.5f}" for value in values] for name, values in coordinates.items()
    }
    hint = "" if coordinates else "Give site.latitude and site.longitude to have each place's own."
    yield table_of(columns, "Where to sample", sentences(SAMPLING_ADVICE, hint))

    species = landing_species(run, plan)
    rest = "sampling-plan.csv has the other species." if len(species) > _MOST_COLUMNS else ""
    yield table_of(
        names | _mass_columns(plan["total_deposited_mass"], species[:_MOST_COLUMNS], "m²"),
        "The deposits expected there",
        sentences(f"Above background, {deposition_period(run)}.", rest),
    )
