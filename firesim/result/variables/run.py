"""Every variable of a run's result, group by group. docs/results.md is kept in step with it."""

from dataclasses import replace

from ..schema import Variable as V
from .sampling import SAMPLING

_SPECIES = {"species": V("species", "1", "chemical species")}
_GAS = {"gas": V("gas", "1", "species whose molar mass is known, and so its ppm")}
_AEGL = {"aegl": V("aegl", "1", "acute exposure guideline level")}
GRID = {
    "x": V(
        "x",
        "m",
        "distance east of the pool's centre",
        {"standard_name": "projection_x_coordinate", "axis": "X"},
    ),
    "y": V(
        "y",
        "m",
        "distance north of the pool's centre",
        {"standard_name": "projection_y_coordinate", "axis": "Y"},
    ),
}


def _heat_harm(dims: str) -> dict[str, V]:
    return {
        # UDUNITS has no fractional powers, so the dose is a pure number, with its scale in the name.
        "thermal_dose": V(dims, "1", "thermal dose, in s (W/m2)^(4/3)"),
        "first_degree_burn_probability": V(dims, "1", "probability of first-degree burns or worse"),
        "second_degree_burn_probability": V(dims, "1", "probability of second-degree burns or worse"),
        "heat_death_probability": V(dims, "1", "probability of death by heat"),
    }


def _death(dims: str) -> dict[str, V]:
    return {
        "smoke_death_probability": V(dims, "1", "probability of death by the species that have a probit"),
        "death_probability": V(dims, "1", "probability of death by heat or smoke"),
    }


def _smoke(dims: str) -> dict[str, V]:
    return {
        **_SPECIES,
        **_GAS,
        **_AEGL,
        "concentration": V(
            f"species {dims}",
            "kg m-3",
            "concentration above background: the highest mean over the averaging time",
        ),
        "arrival_time": V(
            dims, "s", "when the smoke first reaches 5 % of its peak there; NaN if it never comes"
        ),
        "ppm": V(f"gas {dims}", "1e-6", "share of the air by volume, at ambient temperature and pressure"),
        "mixture_index": V(f"aegl {dims}", "1", "sum of each species' share of its own limit"),
        "visibility": V(dims, "m", "least visibility in the smoke, up to 100 km"),
    }


ROOT = {
    "pool_diameter": V("", "m", "diameter of the pool, or of the circle of equal area"),
    "pool_area": V("", "m2", "area of the pool"),
    "pool_offset": V("", "m", "distance of the pool's centre downwind of the release"),
    "burn_rate": V("", "kg m-2 s-1", "burn rate"),
    "fuel_flow": V("", "kg s-1", "flow of fuel into the flame"),
    "heat_release_rate": V("", "W", "heat release rate"),
    "convective_heat": V("", "W", "heat that stays in the gas"),
    "unreleased_heat": V(
        "",
        "W",
        "heat left in CO, soot and the like: with the convected and the radiated, it makes heat_release_rate",
    ),
    "flame_length": V("", "m", "flame length along its axis"),
    "flame_tilt": V("", "degree", "flame tilt from the vertical"),
    "flame_drag": V("", "1", "length of the flame's base along the wind, over the pool's"),
    "surface_emissive_power": V("", "W m-2", "mean surface emissive power"),
    "clear_length": V("", "m", "length of the clear lower flame"),
    "clear_emissive_power": V("", "W m-2", "emissive power of the clear lower flame"),
    "smoky_emissive_power": V("", "W m-2", "emissive power of the smoky upper flame"),
    "radiative_fraction": V("", "1", "share of the heat release that is radiated"),
    "flame_temperature": V("", "K", "flame temperature, if the emissive power rests on one"),
    "limiting_flame_temperature": V("", "K", "flame temperature of an endless pool, if the model gives one"),
    "froude_number": V("", "1", "fire Froude number"),
    "froude_height": V("", "m", "Froude flame height"),
    "large_and_sooty": V("", "1", "whether it is sooty and over 6 m wide, where no flame model is validated"),
    "duration": V("", "s", "time from the ignition to the end; infinite if no inventory is given"),
    "boilover_time": V(
        "",
        "s",
        "time from the ignition as early as which a tank may boil over; NaN if no tank or of unknown depth",
    ),
}

WEATHER = {
    "wind_speed": V("", "m s-1", "wind speed at 10 m"),
    "wind_from": V("", "degree", "bearing from which the wind blows"),
    "temperature": V("", "K", "air temperature"),
    "pressure": V("", "Pa", "air pressure"),
    "relative_humidity": V("", "1", "relative humidity"),
    "density": V("", "kg m-3", "density of the moist air"),
    "stability": V("", "1", "Pasquill class: the one given, or the nearest"),
    "inverse_obukhov_length": V("", "m-1", "inverse of the Obukhov length"),
    "friction_velocity": V("", "m s-1", "friction velocity"),
    "convective_velocity": V("", "m s-1", "convective velocity scale"),
    "sensible_heat_flux": V("", "W m-2", "sensible heat flux up from the ground"),
    "mixing_height": V("", "m", "depth of the mixed layer"),
    "inversion_gradient": V("", "K m-1", "gradient of potential temperature above the mixed layer"),
    "rain": V("", "m s-1", "rate of rainfall"),
    "roughness": V("", "m", "roughness length"),
}

FLAME = {
    "bearing": V("", "degree", "bearing of the sections' length"),
    "downwind": V("", "degree", "bearing towards which the flame leans"),
    "outline": V("", "1", "shape of the sections: ellipse or rectangle"),
    "pool_length": V("", "m", "size of the pool along the bearing"),
    "pool_width": V("", "m", "size of the pool across the bearing"),
    "z": V("section", "m", "height of the section above the ground"),
    "shift": V("section", "m", "distance of the section's centre downwind of the pool's"),
    "length": V("section", "m", "size of the section along the bearing"),
    "width": V("section", "m", "size of the section across the bearing"),
    "pool_corners": V(
        "corner east_north", "m", "corners of a pool of given outline, east and north of its centre"
    ),
    "corners": V("section corner east_north", "m", "the same of each section of its flame"),
    "emissive_power": V("section", "W m-2", "emissive power up to the next section, or of the top"),
}

COLUMN = {
    "s": V("s", "m", "distance along the flame's axis"),
    **_SPECIES,
    "mass_flow": V("s", "kg s-1", "mass flow"),
    "entrained_air": V("s", "kg s-1", "air entrained beyond that which burns"),
    "temperature": V("s", "K", "mean temperature"),
    "density": V("s", "kg m-3", "mean density"),
    "velocity": V("s", "m s-1", "mean velocity"),
    "mass_fraction": V("s species", "1", "mass fraction"),
    "mole_fraction": V("s species", "1", "mole fraction of the gas"),
}

TRANSITION = {
    **_SPECIES,
    "x": V("", "m", "distance of the plane's centre east of the pool's"),
    "y": V("", "m", "distance of the plane's centre north of the pool's"),
    "z": V("", "m", "height of the plane's centre"),
    "diameter": V("", "m", "diameter of the plane"),
    "tilt": V("", "degree", "tilt of the flow from the vertical"),
    "mass_flow": V("", "kg s-1", "mass flow"),
    "temperature": V("", "K", "temperature"),
    "density": V("", "kg m-3", "density"),
    "velocity": V("", "m s-1", "velocity"),
    "buoyancy_flux": V("", "m4 s-3", "buoyancy flux, as Briggs defines it"),
    "emission_rate": V("species", "kg s-1", "mass flow that the fire adds, without the air's own share"),
}

PROFILE = {
    "z": V("z", "m", "height above the ground", {"standard_name": "height", "positive": "up", "axis": "Z"}),
    "wind_speed": V("z", "m s-1", "wind speed at the start"),
    "wind_from": V("z", "degree", "bearing from which the wind blows"),
    "potential_temperature": V("z", "K", "potential temperature, for 1000 hPa"),
}

PLUME = {
    "distance": V("distance", "m", "distance downwind of the pool's centre"),
    "z": V("z", "m", "height above the ground", {"standard_name": "height", "positive": "up", "axis": "Z"}),
    **_SPECIES,
    "height": V("distance", "m", "height of the plume's centre"),
    "sigma_y": V("distance", "m", "spread across the wind"),
    "sigma_z": V("distance", "m", "vertical spread"),
    "wind_speed": V("distance", "m s-1", "speed at which the smoke travels"),
    "airborne_share": V("distance", "1", "share of a depositing species that is still in the air"),
    "ground_concentration": V(
        "species distance", "kg m-3", "concentration on the ground under the steady plume's centre"
    ),
    "highest_concentration": V(
        "species distance",
        "kg m-3",
        "of a fire in time: the highest mean at that distance, at the zones' height",
    ),
    "dilution": V(
        "distance z", "s m-3", "concentration over emission rate, in the vertical plane along the wind"
    ),
    "final_height": V("", "m", "height of the plume at the end of its rise"),
    "lofted_share": V("", "1", "share of the smoke above the mixed layer at the end of the rise"),
    "mixing_height": V("", "m", "mixing height that the model used; infinite if it has none"),
    "averaging_time": V("", "s", "averaging time of the concentrations"),
    "ground_height": V(
        "distance", "m", "of the ground along the wind, above the source's. z is from the source's too"
    ),
    "wake_structure": V("", "1", "the structure whose wake governs; absent if none acts on the smoke"),
    "wake_weight": V(
        "", "1", "how fully wakes act: below 1 if the source is far off or the plume nearly clear"
    ),
    "wake_height": V("", "m", "height of that structure"),
    "wake_width": V("", "m", "its width across the wind, with those that join it"),
    "wake_length": V("", "m", "its length along the wind, likewise"),
    "wake_face": V("", "m", "distance of its upwind face downwind of the pool's centre"),
    "cavity_length": V("", "m", "length of the cavity behind its lee face"),
    "cavity_share": V("", "1", "fraction of the smoke that cavities capture"),
}

GROUND = {
    **GRID,
    "elevation": V("y x", "m", "of the ground above sea level; NaN where the elevation model has no data"),
    "base_elevation": V("", "m", "of the ground at the origin, above sea level"),
}

_BAND = {
    "heat_flux_low": "lower edge of the band round the heat flux",
    "heat_flux_high": "upper edge of the band round the heat flux",
}

RADIATION = {
    **GRID,
    "level": V("level", "W m-2", "heat flux level"),
    "z": V("", "m", "height of the grid and the distances"),
    "heat_flux": V("y x", "W m-2", "incident heat flux"),
    "hazard_distance": V("level", "m", "farthest reach from the pool's centre; 0 if never reached"),
    "edge_distance": V("level", "m", "farthest reach from the pool's edge"),
    "near_distance": V("level", "m", "nearest distance from the pool's centre; above 0 for a ring"),
    "peak_heat_flux": V("", "W m-2", "highest heat flux at this height, outside a burning tank"),
    "peak_distance": V("", "m", "distance of that peak from the pool's centre"),
    "second_opinion_model": V("", "1", "flame model of the second opinion"),
    "second_opinion_distance": V("level", "m", "hazard_distance by that model"),
    "second_opinion_peak_heat_flux": V("", "W m-2", "peak_heat_flux by that model"),
    "band_low": V("", "1", "factor on any heat flux that gives the band's lower edge"),
    "band_high": V("", "1", "factor on any heat flux that gives the band's upper edge"),
    "hazard_distance_low": V("level", "m", "hazard_distance at the band's lower edge"),
    "hazard_distance_high": V("level", "m", "hazard_distance at the band's upper edge"),
}

PEAKS = {
    "peak_concentration": V(
        "species", "kg m-3", "highest concentration at the zones' height, outside the pool"
    ),
    "peak_ppm": V("gas", "1e-6", "that peak by volume"),
    "peak_distance": V("species", "m", "distance of that peak downwind of the pool's centre"),
}

SMOKE = {
    **GRID,
    "z": V("", "m", "height of the grid and the zones"),
    **_smoke("y x"),
    **PEAKS,
    **_death("y x"),
    "trace": V("trace", "1", "species that is one of the fuel's trace species"),
    "deposit": V("deposit", "1", "species that deposits"),
    "deposition_rate": V("deposit y x", "kg m-2 s-1", "highest mean rate of dry deposition"),
    "deposited_mass": V("deposit y x", "kg m-2", "mass deposited in deposition_time"),
    "wet_deposited_mass": V("species y x", "kg m-2", "mass that rain washes out in deposition_time"),
    "deposition_time": V("", "s", "the duration or, if that is infinite, the smoke exposure time"),
}

# On a finer grid round the peak, where that of /smoke is too wide to show it.
INNER_SMOKE = {
    name: SMOKE[name]
    for name in (
        "x",
        "y",
        "species",
        "concentration",
        "deposit",
        "deposited_mass",
        "wet_deposited_mass",
        "arrival_time",
    )
}

RECEPTORS = {
    "receptor": V("receptor", "1", "name of the receptor"),
    "x": V("receptor", "m", "distance east of the pool's centre"),
    "y": V("receptor", "m", "distance north of the pool's centre"),
    "z": V("receptor", "m", "height above the ground"),
    "ground_elevation": V(
        "receptor", "m", "of the ground under it, above sea level, from site.elevation_model"
    ),
    "facing": V("receptor", "1", "max, vertical, up, or the direction in nx, ny and nz"),
    "nx": V("receptor", "1", "eastward part of a given direction"),
    "ny": V("receptor", "1", "northward part of a given direction"),
    "nz": V("receptor", "1", "upward part of a given direction"),
    "air_changes_per_hour": V("receptor", "1", "the receptor's own air changes an hour; NaN if it has none"),
    "people": V("receptor", "1", "number of people; NaN if it is not given"),
    "indoor_share": V("receptor", "1", "share of them indoors; NaN if it is not given"),
    "heat_flux": V("receptor", "W m-2", "highest incident heat flux"),
    **{name: V("receptor", "W m-2", meaning) for name, meaning in _BAND.items()},
    "second_opinion_heat_flux": V("receptor", "W m-2", "heat_flux by the second opinion's model"),
    "transmissivity": V("receptor", "1", "share that the air lets through: the mean over the flame, by flux"),
    "view_factor": V("receptor", "1", "view factor of the flame, by geometry alone"),
    "engulfed": V("receptor", "1", "whether it is in the flame or the burning tank"),
    **_smoke("receptor"),
    "concentration_low": V("species receptor", "kg m-3", "least concentration of any member of the band"),
    "concentration_high": V("species receptor", "kg m-3", "greatest concentration of any member of the band"),
    "toxic_dose": V(
        "species receptor",
        "kg s m-3",
        "concentration integrated over the worst exposure window",
    ),
    "deposit": SMOKE["deposit"],
    "deposited_mass": V(
        "deposit receptor", "kg m-2", "dry deposit on the ground in /smoke's deposition_time"
    ),
    "wet_deposited_mass": V("species receptor", "kg m-2", "mass that rain washes out in that time"),
    "total_deposited_mass": V("species receptor", "kg m-2", "dry and wet deposit together"),
    "indoor_concentration": V(
        "species receptor",
        "kg m-3",
        "highest mean indoors; for an endless fire, at the end of the exposure time",
    ),
    **_heat_harm("receptor"),
    **_death("receptor"),
    "worst_zone": V("receptor", "1", 'most severe zone whose level is met there, or "none"'),
    "worst_severity": V("receptor", "1", "life-threatening, serious, mild or none"),
    "second_opinion_worst_zone": V(
        "receptor", "1", 'most severe zone of heat that is met by the second opinion\'s model, or "none"'
    ),
    "worst_heat_flux": V(
        "receptor", "W m-2", "highest heat flux in any of the user's weathers and directions"
    ),
    "worst_heat_weather": V("receptor", "1", "weather class, or end of the hour, that gives it"),
    "worst_heat_wind_from": V("receptor", "degree", "wind direction that gives it; NaN in a calm"),
    "second_opinion_worst_heat_flux": V("receptor", "W m-2", "worst_heat_flux by the second opinion's model"),
    "worst_concentration": V(
        "species receptor", "kg m-3", "highest concentration in any of the user's weathers and directions"
    ),
    "worst_smoke_weather": V("species receptor", "1", "weather class, or end of the hour, that gives it"),
    "worst_smoke_wind_from": V("species receptor", "degree", "wind direction that gives it; NaN in a calm"),
    "zone": V("zone", "1", "name of the zone"),
    "exceedance": V(
        "zone receptor",
        "1",
        "share of the time in which the level is met, given the fire; for a site, the greatest of any fire",
    ),
    "worst_zone_any_weather": V("receptor", "1", "worst_zone over all the user's weathers and directions"),
    "worst_severity_any_weather": V("receptor", "1", "severity of that zone, or none"),
    "second_opinion_exceedance": V(
        "zone receptor", "1", "exceedance by the second opinion's model; NaN for smoke"
    ),
    "second_opinion_worst_zone_any_weather": V(
        "receptor", "1", "second_opinion_worst_zone over all the user's weathers and directions"
    ),
}

ZONES = {
    "zone": V("zone", "1", "name of the zone"),
    "hazard": V("zone", "1", "heat, smoke or both"),
    "severity": V("zone", "1", "life-threatening, serious or mild"),
    "criterion": V("zone", "1", "the level and its meaning, in words"),
    "criterion_record": V("zone", "1", "the same as JSON, with its quantities apart from its words"),
    "governs": V("zone", "1", "whether it reaches farthest of the zones of its severity"),
    "near_distance": V("zone", "m", "near edge, from the pool's centre; above 0 for a ring or an island"),
    "far_distance": V(
        "zone", "m", "far edge, from the pool's centre; 0 if never reached, infinite beyond 100 km"
    ),
    "stay_distance": V(
        "zone", "m", "far edge for someone who stays until the smoke has passed, up to 8 hours; NaN for heat"
    ),
    "band_member": V("member", "1", "what that member changes"),
    "band_far_distance": V("zone", "m", "greatest far_distance of any member of the band; NaN for heat"),
    "band_outline": V("zone", "1", "where any member of the band has the zone, as WKT; blank for heat"),
    "second_opinion_far_distance": V(
        "zone", "m", "far_distance by the second opinion's model; NaN for smoke"
    ),
    "second_opinion_outline": V("zone", "1", "outline by the second opinion's model; blank for smoke"),
    "width": V("zone", "m", "width across the wind"),
    "area": V("zone", "m2", "area"),
    "height": V("zone", "m", "height at which the zone is drawn"),
    "peak_fraction": V("zone", "1", "peak flux, dose or concentration over the zone's level"),
    "peak_distance": V("zone", "m", "distance of that peak from the pool's centre"),
    "outline": V("zone", "1", "outline as well-known text, in metres east and north of the pool's centre"),
}

EFFECTS = {
    **ZONES,
    **_SPECIES,
    "assessment": V("species", "1", 'the limits and probit that were applied, or "not assessed"'),
    "limit_source": V("species", "1", "where its limits and probit come from, and how each was seen"),
    "limit_fraction": V(
        "species", "1", "peak concentration over the species' lowest level; NaN if it has none"
    ),
    "heat_exposure_time": V("", "s", "time in the heat, which the fire's duration may cut short"),
    "smoke_exposure_time": V("", "s", "time in the smoke, which the fire's duration may cut short"),
    **GRID,
    **_heat_harm("y x"),
    **_death("y x"),
}

OBSTACLES = {
    "obstacle": V("obstacle", "1", "name of the obstacle"),
    "kind": V("obstacle", "1", "wall, tank or building"),
    "height": V("obstacle", "m", "height"),
    "outline": V("obstacle", "1", "plan as well-known text, in metres east and north of the pool's centre"),
    "peak_heat_flux": V("obstacle", "W m-2", "highest incident heat flux on its surface"),
    "second_opinion_heat_flux": V("obstacle", "W m-2", "peak_heat_flux by the second opinion's model"),
    "worst_heat_flux": V("obstacle", "W m-2", "peak_heat_flux over all the user's weathers and directions"),
    "second_opinion_worst_heat_flux": V("obstacle", "W m-2", "worst_heat_flux by the second opinion's model"),
    "peak_z": V("obstacle", "m", "height of peak_heat_flux"),
    "heat_load": V("obstacle", "W", "heat that falls on its whole surface"),
    "engulfed": V("obstacle", "1", "whether the flame touches it"),
    "patch_obstacle": V("patch", "1", "index, from 0, of the obstacle that the patch is on"),
    "x": V("patch", "m", "distance of the patch east of the pool's centre"),
    "y": V("patch", "m", "distance of the patch north of the pool's centre"),
    "z": V("patch", "m", "height of the patch"),
    "nx": V("patch", "1", "eastward part of the patch's normal"),
    "ny": V("patch", "1", "northward part of the patch's normal"),
    "nz": V("patch", "1", "upward part of the patch's normal"),
    "area": V("patch", "m2", "area of the patch"),
    "heat_flux": V("patch", "W m-2", "incident heat flux on the patch"),
}

HISTORY = {
    "time": V("time", "s", "time from the start of the release"),
    "receptor": RECEPTORS["receptor"],
    **_SPECIES,
    **{
        name: replace(ROOT[name], dims="time")
        for name in ("pool_diameter", "fuel_flow", "heat_release_rate", "flame_length")
    },
    "heat_flux": V("time receptor", "W m-2", "incident heat flux"),
    "concentration": V("time species receptor", "kg m-3", "concentration at that instant"),
    "indoor_concentration": V("time species receptor", "kg m-3", "concentration indoors at that instant"),
    "hour": V("hour", "s", "end of the hour by the clock, from the start of the release"),
    "hourly_concentration": V("hour species receptor", "kg m-3", "mean concentration in that hour"),
    "day": V("day", "s", "end of the day by the clock, from the start of the release"),
    "daily_concentration": V("day species receptor", "kg m-3", "mean concentration in those 24 hours"),
    "frame": V("frame", "s", "time of the footprint, from the start of the release"),
    **GRID,
    "footprint": V("frame species y x", "kg m-3", "concentration at that instant, at the height of /smoke"),
}

EMISSIONS = {
    **_SPECIES,
    "fire": V("step", "1", "name of the fire whose step this is; blank if there is only one"),
    "start": V("step", "s", "start of the step, on the clock of /history"),
    "end": V("step", "s", "end of the step"),
    "x": V("step", "m", "distance of the transition plane's centre east of the origin"),
    "y": V("step", "m", "distance of the transition plane's centre north of the origin"),
    **{
        name: replace(TRANSITION[name], dims="step")
        for name in ("z", "diameter", "temperature", "density", "velocity", "buoyancy_flux")
    },
    "emission_rate": replace(TRANSITION["emission_rate"], dims="step species"),
    "air_temperature": V("step", "K", "air temperature in that step"),
    "air_density": V("step", "kg m-3", "density of the moist air in that step"),
    "plume_height": V("step", "m", "final height of that step's plume, merged or not; NaN with no smoke"),
}

GROUPS = {
    "/": ROOT,
    "/weather": WEATHER,
    "/profile": PROFILE,
    "/flame": FLAME,
    "/column": COLUMN,
    "/transition": TRANSITION,
    "/plume": PLUME,
    "/radiation": RADIATION,
    "/smoke": SMOKE,
    "/inner_smoke": INNER_SMOKE,
    "/ground": GROUND,
    "/inner_ground": GROUND,
    "/receptors": RECEPTORS,
    "/sampling": SAMPLING,
    "/effects": EFFECTS,
    "/obstacles": OBSTACLES,
    "/history": HISTORY,
    "/emissions": EMISSIONS,
}
