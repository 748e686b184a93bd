"""Temperature, humidity and pressure for every hour, with the file's gaps filled."""

import numpy as np

from firesim.base.arrays import Array, Mask
from firesim.base.messages import Message, Quantity, joined

from .record import ZERO_CELSIUS, hours_text
from .timeline import HourlyRows, bridge_gaps

LONGEST_BRIDGE = 6  # hours; an estimate of how long a straight line can stand in for the daily cycle

# The International Standard Atmosphere below 11 km.
SEA_LEVEL_PRESSURE = 101325.0  # Pa
SEA_LEVEL_TEMPERATURE = 288.15  # K
LAPSE_RATE = 0.0065  # K/m
PRESSURE_EXPONENT = 5.2559  # g / (R lapse rate)

_MAGNUS_FACTOR, _MAGNUS_TEMPERATURE = 17.62, 243.12  # the second is in degC
# Weather seldom holds the pressure this far above normal, Pa, nor below the second at sea level; estimates.
_HIGHEST_ANOMALY, _LOW_AT_SEA_LEVEL = 4000.0, 99_000.0


def standard_pressure_ratio(elevation: float) -> float:
    """The pressure at an elevation z in m over that at sea level, in the International Standard Atmosphere.

    p / p0 = (1 - 0.0065 z / 288.15)^5.2559
    """
    return float((1 - LAPSE_RATE * elevation / SEA_LEVEL_TEMPERATURE) ** PRESSURE_EXPONENT)


def humidity_from_dew_point(temperature: Array, dew_point: Array) -> Array:
    """The relative humidity, as a fraction, from the temperature and the dew point in K.

    RH = e(Td) / e(T), where the saturation pressure over water is e(t) = 611.2 exp(17.62 t / (243.12 + t)) Pa
    for t in degC (Magnus's formula).
    """
    air, dew = temperature - ZERO_CELSIUS, dew_point - ZERO_CELSIUS
    humidity: Array = np.exp(
        _MAGNUS_FACTOR * (dew / (_MAGNUS_TEMPERATURE + dew) - air / (_MAGNUS_TEMPERATURE + air))
    )
    return humidity


def complete_air(
    rows: HourlyRows, used: Mask, elevation: float | None, defaults: dict[str, float]
) -> tuple[dict[str, Array], list[str]]:
    """The temperature, relative humidity and pressure of the used hours, without gaps; and warnings.

    Parameters
    ----------
    rows : the whole record
    used : which of its hours are wanted
    elevation : of the station above sea level, m, if it is known
    defaults : the value of each of the three, for a file that has none
    """
    values = rows.values
    humidity = values["relative_humidity"]
    from_dew_point = humidity_from_dew_point(values["temperature"], values["dew_point"])
    pressure, notes = _station_pressure(values, elevation)
    air = {
        "temperature": values["temperature"],
        "relative_humidity": np.minimum(np.where(np.isnan(humidity), from_dew_point, humidity), 1),
        "pressure": pressure,
    }
    absent, filled = [], []
    shown_units = (("°C", 1.0, 273.15), ("%", 0.01, 0.0), ("hPa", 100.0, 0.0))  # name, size and zero in SI
    for (name, series), (unit, size, zero) in zip(air.items(), shown_units, strict=True):
        label = name.replace("_", " ")
        if np.isnan(series).all():
            air[name] = np.full_like(series, defaults[name])
            value = Quantity((defaults[name] - zero) / size, unit, 5)
            absent.append(Message(label + " ({value})", value=value))
        elif gaps := np.isnan(series[used]).sum():
            air[name] = _without_gaps(series, rows)
            filled.append(f"{label} in {hours_text(gaps)}")
    if absent:
        notes.append(
            Message(
                "The weather file lacks these, so one value serves for every hour: {absent}.",
                kind="method",
                short="it lacks {absent}",
                absent=joined(absent),
            )
        )
    if filled:
        notes.append(
            Message(
                "Filled in from neighbouring hours or the month's mean: {filled}.",
                kind="method",
                short="gaps in its air's values are filled in",
                filled=", ".join(filled),
            )
        )
    return {name: series[used] for name, series in air.items()}, notes


def _without_gaps(series: Array, rows: HourlyRows) -> Array:
    """Short gaps are bridged, and long ones take the mean of their calendar month, or else of the record."""
    import pandas as pd

    month = rows.time.astype("datetime64[M]").astype(np.int64) % 12
    monthly_mean = pd.Series(series).groupby(month).transform("mean").fillna(np.nanmean(series)).to_numpy()
    bridged = bridge_gaps(rows.hour, series, LONGEST_BRIDGE)
    return np.where(np.isnan(bridged), monthly_mean, bridged)


def _station_pressure(values: dict[str, Array], elevation: float | None) -> tuple[Array, list[str]]:
    at_station, at_sea_level = values["pressure"], values["sea_level_pressure"]
    ratio = standard_pressure_ratio(elevation or 0.0)
    if not np.isnan(at_station).all():
        highest_believable = max(ratio * SEA_LEVEL_PRESSURE + _HIGHEST_ANOMALY, _LOW_AT_SEA_LEVEL)
        # Near sea level the two kinds of pressure cannot be told apart, and hardly differ.
        if elevation is None or ratio > 0.97 or np.nanmedian(at_station) < highest_believable:
            return at_station, []
        note = Message(
            "The weather file's pressures are too high for {elevation}, and are taken as sea-level.",
            kind="input",
            short="its pressures are taken as sea-level ones",
            elevation=Quantity(elevation, "m", 4),
        )
        return ratio * at_station, [note]
    if elevation is None and not np.isnan(at_sea_level).all():
        note = Message(
            "The weather file's pressure is reduced to sea level, and is used as it stands. That makes "
            "the air 12 % too dense for each {height} of elevation. Give elevation in [site].",
            kind="input",
            short="its sea-level pressure needs site.elevation",
            height=Quantity(1000, "m", 2),
        )
        return at_sea_level, [note]
    return ratio * at_sea_level, []
