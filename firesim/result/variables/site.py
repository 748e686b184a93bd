"""The variables of a site: /fires, /escalation and /risk."""

from ..schema import Variable as V

_FIRE = {"fire": V("fire", "1", "name of the fire")}
_RECEPTOR = {"receptor": V("receptor", "1", "name of the receptor")}
_EACH = "fire weather"


def _axis(name: str, side: str) -> V:
    attrs = {"standard_name": f"projection_{name}_coordinate", "axis": name.upper()}
    return V(name, "m", f"distance {side} of the site's origin", attrs)


DOSES = {  # of /effects, in a single run
    "dose_level": V("dose_level", "1", "thermal dose, in s (W/m2)^(4/3)"),
    "dose_distance": V("dose_level", "m", "how far from the pool's centre that dose is taken"),
}

FIRES = {
    **_FIRE,
    "x": V("fire", "m", "pool's centre, east of the site's origin"),
    "y": V("fire", "m", "pool's centre, north of the site's origin"),
    "fuel": V("fire", "1", "what burns"),
    "tank_height": V("fire", "m", "height of the tank; 0 for a fire that is not on one"),
    "plan": V("fire", "1", "outline of the pool at its largest, as WKT in the site's metres"),
    "covered_area": V("fire", "m2", "floor of the bund on which tanks stand, and which does not burn"),
    "large_and_sooty": V(
        "fire", "1", "whether it is sooty and over 6 m wide, where no flame model is validated"
    ),
    "boilover_time": V("fire", "s", "time from its ignition as early as which it may boil over"),
    "frequency": V("fire", "year-1", "frequency of the fire as a first event, as given"),
    "weather": V("weather", "1", "name of the weather class"),
    "wind_speed": V("weather", "m s-1", "its wind speed, at the height of the measurement"),
    "share": V("weather", "1", "its share of the time"),
    "wind_from": V("wind_from", "degree", "direction from which the wind blows"),
    "rose": V("weather wind_from", "1", "share of the class's time in which the wind blows from there"),
    "pool_area": V(_EACH, "m2", "area that burns, at its largest"),
    "heat_release_rate": V(_EACH, "W", "heat release rate, at its largest"),
    "flame_length": V(_EACH, "m", "flame length along its axis"),
    "flame_tilt": V(_EACH, "degree", "flame tilt from the vertical"),
    "duration": V(_EACH, "s", "how long it burns; infinite if no inventory is given"),
    "level": V("level", "W m-2", "heat flux level"),
    "hazard_distance": V(f"{_EACH} level", "m", "its reach from the fire's centre, in the worst direction"),
    "zone": V("zone", "1", "name of the zone"),
    "hazard": V("zone", "1", "heat, smoke or both"),
    "severity": V("zone", "1", "life-threatening, serious or mild"),
    "criterion": V("zone", "1", "what sets the zone's edge, in words"),
    "criterion_record": V("zone", "1", "the same as JSON, with its quantities apart from its words"),
    "far_distance": V(f"{_EACH} zone", "m", "its reach from the fire's centre, in the worst direction"),
    "zone_distance": V("fire zone", "m", "the greatest far_distance in the weather that counts for the zone"),
    "near_distance": V("fire zone", "m", "its near edge in any weather; above 0 for a ring or an island"),
    "stay_distance": V(
        "fire zone",
        "m",
        "zone_distance for someone who stays until the smoke has passed, up to 8 hours; NaN for heat",
    ),
    "peak_fraction": V(
        "fire zone", "1", "highest flux, dose or concentration in any weather, over the zone's level"
    ),
    "outline": V("zone", "1", "envelope of the zone over all fires and winds, as WKT in the site's metres"),
    "area": V("zone", "m2", "area of that envelope"),
    "offsite_area": V("zone", "m2", "area of the envelope outside site.boundary"),
    "offsite_distance": V("fire zone", "m", "how far the fire's zone reaches past site.boundary"),
    "species": V("species", "1", "species that any fire emits"),
    "limit_source": V("species", "1", "where its limits and probit come from, and how each was seen"),
    "second_opinion_model": V("fire", "1", "flame model of the second opinion; blank if the fire has none"),
    "second_opinion_far_distance": V(f"{_EACH} zone", "m", "far_distance by that model; NaN for smoke"),
    "second_opinion_zone_distance": V("fire zone", "m", "zone_distance by that model; NaN for smoke"),
    "second_opinion_outline": V("zone", "1", "outline by that model; blank for smoke"),
    "second_opinion_offsite_distance": V("fire zone", "m", "offsite_distance by that model; NaN for smoke"),
    **_RECEPTOR,
    "receptor_heat_flux": V("fire receptor", "W m-2", "heat flux in the worst weather and direction"),
    "obstacle": V("obstacle", "1", "name of the wall, building or tank that has no fire"),
    "obstacle_plan": V("obstacle", "1", "its outline, as WKT in the site's metres"),
}

PLACES = {
    **_RECEPTOR,
    "x": V("receptor", "m", "distance east of the site's origin"),
    "y": V("receptor", "m", "distance north of the site's origin"),
    "worst_heat_fire": V("receptor", "1", "fire that gives worst_heat_flux"),
    "worst_smoke_fire": V("species receptor", "1", "fire that gives worst_concentration"),
}

_PAIR = "fire target"
ESCALATION = {
    **_FIRE,
    "target": V("target", "1", "name of the tank"),
    "heat_flux": V(
        _PAIR, "W m-2", "highest flux on the tank, in the worst weather and direction, before spray"
    ),
    "second_opinion_heat_flux": V(_PAIR, "W m-2", "the same by the second opinion's model"),
    "time_to_failure": V(_PAIR, "s", "in that flux; infinite if it is too low, or the fire is out first"),
    "probability": V(_PAIR, "1", "probability that this fire alone makes the tank fail, over all the winds"),
    "chain_probability": V(_PAIR, "1", "the same, with the help of every fire that follows from it"),
    "second_opinion_time_to_failure": V(_PAIR, "s", "time_to_failure by the second opinion's model"),
    "second_opinion_probability": V(_PAIR, "1", "probability by that model"),
    "second_opinion_chain_probability": V(_PAIR, "1", "chain_probability by that model"),
    "volume": V("target", "m3", "volume of the tank's shell"),
    "water_spray": V("target", "1", "share of the heat that its spray takes away"),
    "fireproofing": V("target", "s", "time that fireproofing adds"),
    "escalated_frequency": V("target", "year-1", "frequency with which other fires make it fail"),
}

RISK = {
    "x": _axis("x", "east"),
    "y": _axis("y", "north"),
    "individual_risk": V("y x", "year-1", "frequency of death for an unprotected person who is always there"),
    "level": V("level", "year-1", "level of individual risk"),
    "outline": V("level", "1", "where the risk reaches that level, as WKT in the site's metres"),
    "area": V("level", "m2", "area in which it does"),
    "offsite_area": V("level", "m2", "the part of that area outside site.boundary"),
    "offsite_risk": V("", "year-1", "highest individual risk on or outside site.boundary"),
    **_FIRE,
    **_RECEPTOR,
    "receptor_risk": V("fire receptor", "year-1", "individual risk from that first fire and those it starts"),
    "people": V("", "1", "number of people at the receptors and in the population"),
    "deaths": V("deaths", "1", "number of deaths"),
    "fn_frequency": V("deaths", "year-1", "frequency of that many deaths or more"),
    "fn_criterion": V("deaths", "year-1", "the criterion's frequency; NaN where it sets none"),
    "expected_deaths": V("", "year-1", "mean number of deaths in a year"),
    "fire_expected_deaths": V("fire", "year-1", "the part of it that follows from that first fire"),
    "second_opinion_individual_risk": V("y x", "year-1", "individual_risk by the second opinion's model"),
    "second_opinion_outline": V("level", "1", "outline by that model"),
    "second_opinion_offsite_risk": V("", "year-1", "offsite_risk by that model"),
    "second_opinion_receptor_risk": V("fire receptor", "year-1", "receptor_risk by that model"),
    "second_opinion_fn_frequency": V("deaths", "year-1", "fn_frequency by that model"),
    "second_opinion_expected_deaths": V("", "year-1", "expected_deaths by that model"),
}
ENVELOPE = {
    "x": _axis("x", "east"),
    "y": _axis("y", "north"),
    "species": V("species", "1", "name of the species"),
    "heat_flux": V("y x", "W m-2", "highest heat flux of any fire in any weather, interpolated for the map"),
    "second_opinion_heat_flux": V("y x", "W m-2", "the same by the second opinion's model"),
    "concentration": V("species y x", "kg m-3", "highest mean of any fire in any weather, likewise"),
}

SITE = {"/fires": FIRES, "/envelope": ENVELOPE, "/escalation": ESCALATION, "/risk": RISK}
