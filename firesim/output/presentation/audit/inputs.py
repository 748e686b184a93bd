"""Every input that a result depends on, and none that it does not.

The scenario is stored with all its defaults, but not every default is used: a weather file replaces the wind,
and a stage that is switched off reads none of its keys. `unused_keys` states which keys had no effect. What
came from files is listed as it was read, with each file's checksum, so that a reader can tell whether they
hold the same file. No folder is named.
"""

import copy
import hashlib
from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np
import shapely

from ....effects.meanings import TDU
from ....scenario import Scenario
from ....scenario.fires import SiteFire
from ....scenario.loading import named_files
from ....scenario.obstacles import ObstacleTable
from ....scenario.phases import PhaseTable
from ...blocks import Block, Section, Table, cut_caption, present_blocks, table_of
from ...numbers import NOTHING, duration, number, percent, sentences
from ...reading.run import RunResult
from ...reading.site import SeveralFires
from ...reading.stored import StoredResult, file_name
from ...units import Units
from ..tables.cells import cells, coordinate_cell
from ..tables.receptors import facings
from .keys import KeyRow, as_text, key_rows, with_unit
from .unused import unused_keys

_MOST_ROWS = 200  # of receptors or of people; a checksum covers the rest
_MOST_LEVELS = 30  # of a sounding
_MOST_KEY_COLUMNS = 10
_CHECKSUM_DIGITS = 16
_NO_APPROVAL = (
    "No regulator has approved firesim or these results. Check each level against the rule in force."
)

# These have tables of their own below, or change only how the result is shown.
_NOT_KEY_ROWS = ("title", "output", "receptors", "obstacles", "phases", "fires", "sweep", "uncertainty")


def inputs_section(stored: StoredResult) -> Section:
    """For a run or a site."""
    blocks = scenario_blocks(stored)
    if isinstance(stored, RunResult):
        blocks += present_blocks(
            _hours_followed(stored), _sounding(stored), _fuel_table(stored.units, stored.fuel)
        )
    if isinstance(stored, SeveralFires):
        blocks += present_blocks(*_fire_tables(stored), _population(stored))
        blocks += present_blocks(*(_fuel_table(stored.units, fuel) for fuel in stored.fuels))
    return Section("Inputs", [*blocks, *present_blocks(_receptors(stored)), *criteria_blocks(stored)])


def scenario_blocks(stored: StoredResult, omitted: Collection[str] = ()) -> list[Block]:
    """The scenario of any kind of result, without the `omitted` tables and dotted keys."""
    scenario, given = _without_folders(stored.scenario), _without_folders(stored.given)
    hidden = (*_NOT_KEY_ROWS, *omitted, *unused_keys(stored))
    if "criteria" in scenario.get("effects", {}):  # each set has a table of its own
        scenario["effects"]["criteria"] = [criteria_set["name"] for criteria_set in stored.criteria_sets]
        if "criteria" in given.get("effects", {}):
            given["effects"]["criteria"] = scenario["effects"]["criteria"]
    scenario.get("risk", {}).get("criteria", {}).pop("source", None)  # the section on risk quotes it
    _rewrite_weather_and_boundary(stored, scenario, given)
    rows = [
        row
        for row in key_rows(
            stored.units, {k: v for k, v in scenario.items() if k not in hidden}, given, Scenario
        )
        if not any(row.key == name or row.key.startswith(f"{name}.") for name in hidden)
    ]
    for key, value in given.get("uncertainty", {}).items():
        origin = "given, in SI units unless stated" if isinstance(value, dict) else "given"
        rows.append(KeyRow(f"uncertainty.{key}", as_text(value), origin))
    return present_blocks(
        "These are the inputs that the result depends on. Values marked default were not in the scenario: "
        "check that they suit the site. The saved result holds all of this, and running it repeats the "
        "calculation.",
        _key_table(rows, "Scenario"),
        _files(stored),
        _obstacles(stored),
        None if isinstance(stored, SeveralFires) and stored.fire_inputs else _phases(stored),
    )


def _without_folders(tables: Mapping[str, Any]) -> dict[str, Any]:
    copied = copy.deepcopy(dict(tables))
    for _, table, key in list(named_files(copied)):
        table[key] = file_name(table[key])
    return copied


def _rewrite_weather_and_boundary(
    stored: StoredResult, scenario: dict[str, Any], given: dict[str, Any]
) -> None:
    """Put the classes, a list of levels and the boundary in the form in which people write them."""
    if classes := scenario.get("weather", {}).get("classes"):
        names = [f"{member['stability']}{member['wind_speed']:g}" for member in classes]
        shares = [member.get("share") for member in classes]
        shown = names if None in shares else dict(zip(names, shares, strict=True))
        scenario["weather"]["classes"] = given["weather"]["classes"] = as_text(shown)
    if isinstance(levels := given.get("weather", {}).get("profile"), list):
        typed = f"{as_text(levels)}, in SI units unless stated"
        scenario["weather"]["profile"] = given["weather"]["profile"] = typed
    if fence := stored.place.get("boundary"):
        corners = shapely.get_coordinates(shapely.from_wkt(fence))[:-1]
        text = with_unit(stored.units.length, corners[:_MOST_ROWS].round(3).tolist())
        if len(corners) > _MOST_ROWS:
            text += f", of {len(corners):,} corners with the checksum {_checksum(fence.encode())}"
        scenario["site"]["boundary"] = given["site"]["boundary"] = text


def _key_table(rows: list[KeyRow], caption: str) -> Table:
    defaults = {index for index, row in enumerate(rows) if row.is_default}
    return Table(["Key", "Value", "Origin"], rows, caption, muted=defaults)


def _checksum(contents: bytes) -> str:
    return hashlib.sha256(contents).hexdigest()[:_CHECKSUM_DIGITS]


def _files(stored: StoredResult) -> Table | None:
    files = stored.record("input_files", [])
    rows = [
        [file["key"], file["name"], f"{file['bytes']:,}", file["sha256"][:_CHECKSUM_DIGITS]] for file in files
    ]
    if not rows:
        return None
    note = sentences(*(f"{stored.written(line).rstrip('.')}." for line in stored.files_read))
    return Table(["Key", "File", "Bytes", "SHA-256 starts with"], rows, "Files that were read", note)


def _in_a_line(rows: list[KeyRow]) -> str:
    return "; ".join(f"{row.key} = {row.value}" for row in rows)


def _obstacles(stored: StoredResult) -> Table | None:
    rows = []
    for count, keys in enumerate(stored.scenario.get("obstacles", ()), start=1):
        shape = {key: value for key, value in keys.items() if key != "name"}
        if "length" not in shape:
            shape.pop("bearing", None)
        if keys["kind"] != "wall":
            shape.pop("thickness", None)
        name = keys.get("name") or f"{keys['kind']} {count}"
        rows.append([name, _in_a_line(list(key_rows(stored.units, shape, {}, ObstacleTable)))])
    return Table(["Obstacle", "Keys"], rows, "Obstacles") if rows else None


def _phase_line(units: Units, phase: Mapping[str, Any]) -> str:
    own_tables = {name: value for name, value in phase.items() if name in ("fire", "fuel", "pool")}
    rest = {name: value for name, value in phase.items() if name not in own_tables}
    return _in_a_line([*key_rows(units, rest, {}, PhaseTable), *key_rows(units, own_tables, {}, Scenario)])


def _phases(stored: StoredResult) -> Table | None:
    phases = enumerate(stored.scenario.get("phases", ()), start=1)
    rows = [[str(count), _phase_line(stored.units, phase)] for count, phase in phases]
    return Table(["Phase", "Keys"], rows, "Phases") if rows else None


def _fire_tables(site: SeveralFires) -> Iterator[Table]:
    """Each fire's keys. Those that every fire has alike are given once."""
    if not site.fire_inputs:  # an earlier release stored only what each fire was given
        rows = [[name, as_text(keys)] for name, keys in zip(site.names, site.scenario["fires"], strict=True)]
        yield Table(["Fire", "As given, in SI units unless stated"], rows, "Each fire")
        return
    by_fire = [_fire_rows(site, index) for index in range(len(site.names))]
    alike = set.intersection(*({(row.key, row.value) for row in rows} for rows in by_fire))
    if shared := [row for row in by_fire[0] if (row.key, row.value) in alike]:
        yield _key_table(shared, "Every fire" if len(by_fire) > 1 else f"The fire, {site.names[0]}")
    differing = [[row for row in rows if (row.key, row.value) not in alike] for rows in by_fire]
    keys = list(dict.fromkeys(row.key for rows in sorted(differing, key=len, reverse=True) for row in rows))
    if len(keys) > _MOST_KEY_COLUMNS:
        yield Table(
            ["Fire", "Keys"], list(zip(site.names, map(_in_a_line, differing), strict=True)), "Each fire"
        )
    elif keys:
        values = [{row.key: row.value for row in rows} for rows in differing]
        columns = {
            key.replace(".", " ").replace("_", " "): [fire.get(key, "") for fire in values] for key in keys
        }
        yield table_of({"Fire": site.names, **columns}, "Each fire")


def _fire_rows(site: SeveralFires, index: int) -> list[KeyRow]:
    inputs, given, units = site.fire_inputs[index], site.scenario["fires"][index], site.units
    placing = {name: value for name, value in inputs.items() if name in SiteFire.model_fields}
    tables = {name: placing.pop(name) for name in ("fuel", "pool", "fire")}
    phases = placing.pop("phases", ())
    if not site.is_tank[index]:  # only a tank can be protected
        placing = {
            name: value for name, value in placing.items() if name not in ("water_spray", "fireproofing")
        }
    if "length" not in tables["pool"]:
        tables["pool"] = {key: value for key, value in tables["pool"].items() if key != "bearing"}
    written = {name: site.given.get(name, {}) | given.get(name, {}) for name in tables}
    rows = [*key_rows(units, placing, given, SiteFire), *key_rows(units, tables, written, Scenario)]
    return rows + [
        KeyRow(f"phase {n}", f"({_phase_line(units, p)})", "given") for n, p in enumerate(phases, 1)
    ]


def _optional(value: float) -> str:
    return NOTHING if value is None or np.isnan(value) else number(value, 6)


def _receptors(stored: StoredResult) -> Table | None:
    if (receptors := stored.receptors) is None:
        return None
    shown, units = receptors.isel(receptor=slice(_MOST_ROWS)), stored.units
    columns = {"Receptor": cells(shown["receptor"], str)}
    for axis in "xyz":
        columns[units.length.heading(axis)] = [
            coordinate_cell(units, metres) for metres in shown[axis].values
        ]
    if "ground_elevation" in shown:
        columns[units.length.heading("Ground")] = [
            coordinate_cell(units, m) for m in shown["ground_elevation"].values
        ]
    if stored.scenario.get("radiation", {}).get("enabled"):
        columns["Facing"] = facings(shown)
    optional = {"people": "People", "indoor_share": "Share indoors"} if "risk" in stored.groups else {}
    if stored.scenario["dispersion"]["enabled"]:
        optional["air_changes_per_hour"] = "Air changes an hour"
    optional = {
        name: heading for name, heading in optional.items() if name in shown and receptors[name].count()
    }
    columns |= {heading: cells(shown[name], _optional) for name, heading in optional.items()}
    total, note = receptors.sizes["receptor"], ""
    if total > _MOST_ROWS:
        values = [
            receptors[name].values.tolist() for name in ("x", "y", "z", "facing", "nx", "ny", "nz", *optional)
        ]
        note = f"result.nc holds them all. Their values have the checksum {_checksum(repr(values).encode())}."
    return table_of(columns, cut_caption("Receptors", shown.sizes["receptor"], total, "first"), note)


def _population(site: SeveralFires) -> Table | None:
    if not (places := site.record("population", [])):
        return None
    shown, length = sorted(places, key=lambda place: -place["people"])[:_MOST_ROWS], site.units.length
    columns = {
        "Place": [place["name"] for place in shown],
        length.heading("x"): [coordinate_cell(site.units, place["x"]) for place in shown],
        length.heading("y"): [coordinate_cell(site.units, place["y"]) for place in shown],
        "People": [_optional(place["people"]) for place in shown],
        "Share indoors": [_optional(place.get("indoor_share")) for place in shown],
        "Air changes an hour": [_optional(place.get("air_changes_per_hour")) for place in shown],
    }
    total = int(site.attrs["population_places"])
    note = "x and y are the middle of each place. The people of an area are spread evenly over it."
    return table_of(columns, cut_caption("Population", len(shown), total, "largest"), note)


def _hours_followed(run: RunResult) -> Table | None:
    """The hours of a weather file through which the fire and its smoke were followed."""
    if not (hours := run.record("weather_hours", {})):
        return None
    units = run.units
    columns = {
        "Until": [duration(seconds) for seconds in hours["end"]],
        units.wind.heading("Wind"): list(map(units.wind.number, hours["wind_speed"])),
        "From": [f"{bearing:.0f}°" for bearing in hours["wind_from"]],
        "Class": hours["stability"],
        units.length.heading("Mixing height"): list(map(units.length.number, hours["mixing_height"])),
        units.temperature.heading("Air"): list(map(units.temperature.number, hours["temperature"])),
        "Humidity": [percent(share, 3) for share in hours["relative_humidity"]],
    }
    if any(hours["rain"]):
        columns[units.rain.heading("Rain")] = list(map(units.rain.number, hours["rain"]))
    note = (
        "Times are from the start of the release, and go on until the last smoke has left. What the file "
        "lacks was estimated from the rest."
    )
    return table_of(columns, "The hours that were used", note)


def _sounding(run: RunResult) -> Table | None:
    """The upper air as it was used at the start."""
    if (profile := run.groups.get("profile")) is None:
        return None
    total, units = profile.sizes["z"], run.units
    shown = profile.isel(z=np.unique(np.linspace(0, total - 1, _MOST_LEVELS).round().astype(int)))
    columns = {
        units.length.heading("Height above the ground"): cells(shown["z"], units.length.number),
        units.wind.heading("Wind"): cells(shown["wind_speed"], units.wind.number),
        "From": cells(shown["wind_from"], lambda bearing: f"{bearing:.0f}°"),
        units["K"].heading("Potential temperature"): cells(
            shown["potential_temperature"], lambda k: units["K"].number(k, 4)
        ),
    }
    note = f"These are {shown.sizes['z']} of its {total:,} levels." if total > _MOST_LEVELS else ""
    return table_of(columns, "The sounding, as it was used at the start", note)


def _fuel_table(units: Units, fuel: Mapping[str, Any]) -> Table | None:
    if not fuel:
        return None
    rows = []
    for name, entry in fuel["properties"].items():
        source = "" if entry["origin"] == "given" else units.text(entry["source"])
        digits = 9 if entry["origin"] == "given" else 4
        rows.append([name, with_unit(units[entry["units"]], entry["value"], digits), entry["origin"], source])
    note = "An estimated property is not a measurement of this fuel. Any property can be given under [fuel]."
    if units.us:
        note += " The sources are quoted in their own units."
    return Table(["Property", "Value", "Origin", "Source"], rows, f"Fuel: {fuel['name']}", note)


def criteria_blocks(stored: StoredResult) -> list[Block]:
    """Each set of criteria: its levels, its rules, and how they were checked."""
    units, tables = stored.units, list[Block]()
    for criteria_set in stored.criteria_sets:
        rows = [
            [
                zone["name"],
                units.level(zone["heat_flux"]) if "heat_flux" in zone else "",
                f"{number(zone['dose'] / TDU, 4)} TDU" if "dose" in zone else "",
            ]
            for zone in criteria_set["zones"]
        ]
        source = (
            f"Source: {criteria_set['source']}." if "source" in criteria_set else "The scenario's own set."
        )
        note = sentences(source, criteria_set.get("checked", ""), *_rules(criteria_set, units))
        tables.append(
            Table(["Zone", "Heat flux", "Thermal dose"], rows, f"Criteria: {criteria_set['name']}", note)
        )
    return [*tables, _NO_APPROVAL] if tables else []


def _rules(criteria_set: Mapping[str, Any], units: Units) -> Iterator[str]:
    if time := criteria_set.get("exposure_time"):
        yield f"A dose is taken over {duration(time)}."
    if speed := criteria_set.get("escape_speed"):
        yield f"A person runs straight from the fire at {units['m/s'](speed)}."
    if wait := criteria_set.get("reaction_time"):
        yield f"They take {duration(wait)} to react."
    if least := criteria_set.get("least_heat_flux"):
        yield f"No dose is counted below {units.level(least)}."
    if short := criteria_set.get("short_fire"):
        yield f"A fire shorter than {duration(short)} is judged by its whole dose, to someone who stays put."
    if share := criteria_set.get("exclude_rarest"):
        yield (
            f"Where the weather has shares, the {percent(share)} in which the zone reaches farthest is left "
            "out."
        )
    if classes := criteria_set.get("weather"):
        names = (f"{member['stability']}{member['wind_speed']:g}" for member in classes)
        yield f"It asks for the weather {', '.join(names)}."
