"""The words under the commonest fields, and the examples in them.

A key's description in the schema is written for a scenario file, where any key can stand beside any other.
The form has already asked what is burning, so for the fields that a newcomer meets it can say less, and
say it in its own terms. Every other field shows the schema's description.
"""

HINTS = {
    "fuel.name": "Any pure liquid can be typed. A new fuel needs its formula or elements, under More",
    "fuel.blend": "Fuels from the list or chemicals, each with its share of the mass",
    "fuel.trace_yields": "Further species to follow, each with the mass made from a kilogram of fuel",
    "pool.volume": "How much fuel there is to burn",
    "pool.mass": "How much fuel there is to burn",
    "pool.area": "The floor area that burns. It is taken as round",
    "pool.spill_duration": "How long the fuel takes to run out",
    "source.emissions": "Each species under any name, with its flow in kg/s or in a unit of your own",
    "weather.wind_speed": "As measured at 10 m (33 ft). Another height can be given under More",
    "weather.temperature": "",
    "weather.relative_humidity": "",
    "weather.rose": (
        "How often the wind comes from each direction, clockwise from north, in any number of equal sectors. "
        "If it is empty, every direction is as likely"
    ),
    "weather.file": "A file as a weather service or AERMET gives it",
    "weather.time": (
        "With a weather file, the fire follows its hours from this time. If it is empty, the fire is run in "
        "each hour of the file in turn. Without a file, it gives the stability together with the cloud cover"
    ),
}

# Shown in grey in an empty field that has no default.
EXAMPLES = {
    "fuel.blend": "wood = 0.7, PVC = 0.3",
    "fuel.trace_yields": 'nickel = "2 g/kg"',
    "source.emissions": "SO2 = 0.5, NO2 = 0.1",
    "weather.rose": "2, 1, 3, 4 for N, E, S and W",
    "weather.time": "2026-07-01 10:00+01:00",
}
