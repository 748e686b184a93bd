"""The form's controls as plain data, which form.js draws.

Each control is a dict with a `type`, an `id` that is unique in the form, and the `place` that it edits.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from .. import thermo
from ..scenario.criteria import built_in
from ..scenario.names import normalise_name
from ..thermo import library
from . import kinds
from .draft import Draft
from .field_text import CORNER_KEYS, field_text, level_text, with_unit
from .hints import EXAMPLES, HINTS
from .keys import Key, Place, dotted, key_at
from .problems import Problem, with_labels

Control = dict[str, Any]

LEVEL_KEYS = (
    "radiation.levels",
    "effects.dose_levels",
    "effects.soot_levels",
    "effects.daily_soot_levels",
    "effects.visibility_levels",
    "risk.levels_per_year",
)
# Levels to choose from: firesim's defaults, and those of the regulators' sets in criteria.toml.
_FLUX_LEVELS_SI = (1.58, 2, 3, 4.7, 5, 6.31, 8, 10, 12.6, 15, 35, 37.8)  # kW/m2
_FLUX_LEVELS_US = (450, 500, 1500, 1600, 2000, 3000, 4000, 10000, 12000)  # Btu/h/ft2
_OTHER_LEVELS: dict[str, tuple[float, ...]] = {
    "effects.dose_levels": (115, 250, 500, 600, 1000, 1800),  # TDU
    "risk.levels_per_year": (1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3),
}
_STABILITY_CLASSES = {
    "A": "very unstable",
    "B": "unstable",
    "C": "slightly unstable",
    "D": "neutral",
    "E": "slightly stable",
    "F": "stable",
}
_USUAL_WEATHER_CLASSES = ("A2", "B3", "C3", "C5", "D1.5", "D3", "D5", "D9", "E3", "E5", "F1.5", "F2")
_FILLED_FROM_WEATHER_FILE = ("temperature", "relative_humidity", "pressure", "rain", "wind_height")
_FILLED_FROM_PROFILE = ("wind_speed", "wind_from", "temperature", "relative_humidity", "pressure")
_LONGEST_HALF_WIDTH_LABEL = 22  # characters


@dataclass(frozen=True)
class Controls:
    """Makes the control for any key of a draft, marked with the problems that concern it."""

    draft: Draft
    problems: Sequence[Problem] = ()

    def for_key(self, place: Place) -> Control:
        key = key_at(place)
        if key.dotted == "fuel.name":
            return self._fuel(place)
        if key.dotted in LEVEL_KEYS:
            return self._levels(key, place)
        if key.dotted == "effects.criteria":
            return self._criteria(key, place)
        if key.dotted == "weather.classes":
            return self._weather_classes(key, place)
        if key.types == {"boolean"} or "enum" in key.schema or key.dotted == "risk.criteria":
            return self._choice(key, place)
        return self._text(key, place)

    def question(self, place: Place, label: str, options: Mapping[str, str], answer: str | None) -> Control:
        """A list whose answer decides which fields follow."""
        return {
            "type": "select",
            "action": "answer",
            "id": dotted(place),
            "place": place,
            "label": label,
            "options": ([("", "Choose…")] if answer is None else []) + list(options.items()),
            "text": answer or "",
            "wide": True,
        }

    def _common(self, control_type: str, key: Key, place: Place) -> Control:
        problem = next((problem for problem in self.problems if _marks(problem, place)), None)
        description = with_labels(self.draft, key.schema.get("description", "").rstrip("."), (), place)
        return {
            "type": control_type,
            "action": "set",
            "id": dotted(place),
            "place": place,
            "label": self._label(key, place),
            "hint": HINTS.get(key.dotted, description),
            "error": problem.advice if problem else "",
            "isMissing": bool(problem and problem.is_missing_value),
            "wide": True,
        }

    def _label(self, key: Key, place: Place) -> str:
        label = "From a file" if key.entry else kinds.label_at(self.draft, place)
        unit = key.unit(self.draft.units).name.replace("degrees", "°")
        return f"{label} ({unit})" if unit else label

    def _text(self, key: Key, place: Place) -> Control:
        control = self._common("text", key, place)
        is_number = "number" in key.types and "array" not in key.types
        accepted = key.schema.get("accepted", "text")
        if key.dotted in CORNER_KEYS:
            control["hint"] += ". Draw it on the plan, or type its corners as x, y; x, y; x, y"
        elif not (is_number or key.takes_file or accepted == "text" or key.dotted in HINTS):
            control["hint"] += f". Accepted: {accepted}"  # a number's range comes with an error
        return control | {
            "text": field_text(key, self.draft.get(place), self.draft.units),
            "placeholder": self.default_text(key, place),
            "suggestions": key.choices,
            "takesFile": key.takes_file,
            "wide": not is_number or len(control["label"]) > _LONGEST_HALF_WIDTH_LABEL,
        }

    def default_text(self, key: Key, place: Place) -> str:
        """What holds if the key is left empty."""
        draft = self.draft
        if key.dotted == "pool.elevation" and kinds.fire_kind(draft, place[:-2]) == "tank":
            return field_text(key, draft.get(place[-2:]), draft.units)  # a tank has no default height
        inherited = draft.get(place[2:]) if len(place) == 4 else None  # by a fire or a phase
        text = field_text(key, key.schema.get("default") if inherited is None else inherited, draft.units)
        if key.dotted in ("weather.wind_speed", "weather.wind_from") and draft.get(("weather", "file")):
            return "from the file"
        if place[0] == "weather" and key.name in _FILLED_FROM_WEATHER_FILE and draft.get(("weather", "file")):
            return f"the file's, or {text}"
        if (
            place[:-1] == ("weather",)
            and key.name in _FILLED_FROM_PROFILE
            and draft.get(("weather", "profile"))
        ):
            return f"the profile's, or {text}"
        if key.dotted in EXAMPLES and not text:
            return f"such as {EXAMPLES[key.dotted]}"
        if key.dotted == "pool.spill_duration" and not text:
            return "without end" if draft.get((*place[:-1], "spill_rate")) else "all at once"
        if key.dotted == "fire.fuel_flow" and not text:
            return "from the fuel"
        if key.dotted == "weather.wind_speed" and draft.get(("weather", "classes")):
            return "by class"
        if key.dotted == "weather.wind_from" and "fires" in draft.tables and not kinds.burn_together(draft):
            return "by the rose" if draft.get(("weather", "rose")) else "every way"
        if key.dotted == "fires.end":
            return "it burns out"
        return text

    def _choice(self, key: Key, place: Place) -> Control:
        options = {"true": "yes", "false": "no"} if key.types == {"boolean"} else {}
        options |= {name: name for name in key.choices}
        default = self.default_text(key, place)
        if key.dotted == "weather.stability":
            options, default = {name: f"{name}, {words}" for name, words in _STABILITY_CLASSES.items()}, "D"
        text = field_text(key, self.draft.get(place), self.draft.units)
        text = next((name for name in options if normalise_name(name) == normalise_name(text)), text)
        unset = f"{options[default]} (default)" if default in options else "Not given"
        if text and text not in options:
            options[text] = text
        control = self._common("select", key, place)
        is_long = max(map(len, (unset, control["label"]))) > _LONGEST_HALF_WIDTH_LABEL
        return control | {"text": text, "options": [("", unset), *options.items()], "wide": is_long}

    def _fuel(self, place: Place) -> Control:
        key = key_at(place)
        name = field_text(key, self.draft.get(place), self.draft.units)
        liquids, solids = _fuel_options(is_solid=False), _fuel_options(is_solid=True)
        is_listed = name in liquids or name in solids
        groups = [("Liquids and liquefied gases", list(liquids.items())), ("Solids", list(solids.items()))]
        kind = (
            kinds.fire_kind(self.draft, place[:-2])
            if place[0] == "fires"
            else kinds.scenario_kind(self.draft)
        )
        if kind == "stack":
            groups.reverse()
        elif kind in ("spill", "tank") and name not in solids:
            groups.pop()
        unset = "Choose…"
        if name and not is_listed:
            unset = "As typed below"
        elif len(place) > 2 and self.default_text(key, place):
            unset = f"{self.default_text(key, place)} (the scenario's)"
        return self._common("fuel", key, place) | {
            "options": [("", unset)],
            "groups": groups,
            "listed": name if is_listed else "",
            "text": "" if is_listed else name,
        }

    def _levels(self, key: Key, place: Place) -> Control:
        """Each level has a field of its own, so that editing one never rewrites the others."""
        units = self.draft.units
        unit, usual_levels = key.unit(units), _OTHER_LEVELS.get(key.dotted, ())
        if key.dotted == "radiation.levels":
            usual_levels = _FLUX_LEVELS_US if units.us else _FLUX_LEVELS_SI
        texts = [level_text(key, level, units) for level in members(self.draft, place)]
        offered = [field_text(key, with_unit(level, unit), units) for level in usual_levels]
        default = ", ".join(unit.number(level) for level in key.schema.get("default", ()))
        return self._common("list", key, place) | {
            "members": [{"text": text, "label": f"Level {number}"} for number, text in enumerate(texts, 1)],
            "options": [(text, f"{text} {unit.name}") for text in offered if text not in texts],
            "empty": f"None of your own. By default: {default}" if default else "",
            "addLabel": "Add a level",
            "canType": True,
        }

    def _criteria(self, key: Key, place: Place) -> Control:
        chosen = members(self.draft, place)
        names = [member.get("name", "") if isinstance(member, dict) else member for member in chosen]
        return self._common("list", key, place) | {
            "members": [{"name": str(name)} for name in names],
            "options": [
                (name, f"{name}: {criteria.source}")
                for name, criteria in built_in().items()
                if name not in names
            ],
            "addLabel": "Add a set",
        }

    def _weather_classes(self, key: Key, place: Place) -> Control:
        shares = class_shares(self.draft)
        options = [
            (name, f"{name}: {_STABILITY_CLASSES[name[0]]}, {self.draft.units.wind(float(name[1:]))}")
            for name in _USUAL_WEATHER_CLASSES
            if name not in shares
        ]
        return self._common("list", key, place) | {
            "hint": "A stability class and a wind in m/s. Risk needs each class's share of the time",
            "members": [
                {"name": name, "text": _percent_text(share), "label": f"Share of {name}", "unit": "% of time"}
                for name, share in shares.items()
            ],
            "options": options,
            "addLabel": "Add a class",
            "canType": True,
        }


@cache
def _fuel_options(is_solid: bool) -> dict[str, str]:
    """The library's liquids or solids in alphabetical order, each labelled with some of its other names."""
    options = {}
    for fuel in sorted(thermo.fuel_names(), key=lambda name: name.lstrip("0123456789,-").casefold()):
        if library.is_solid(fuel) == is_solid:
            aliases = thermo.aliases(fuel)[:2]
            options[fuel] = f"{fuel} ({', '.join(aliases)})" if aliases else fuel
    return options


def _marks(problem: Problem, place: Place) -> bool:
    """Whether a problem concerns this field, or a part of its value such as one level of a list."""
    return any(faulty[: len(place)] == place for faulty in problem.places)


def members(draft: Draft, place: Place) -> list[Any]:
    """The members of a list, which the scenario also takes as one value with no brackets."""
    value = draft.get(place)
    if value is None:
        return []
    return list(value) if isinstance(value, list) else [value]


def class_shares(draft: Draft) -> dict[str, object]:
    """The weather classes, each with its share as it was written, or "" if it has none."""
    classes = draft.get(("weather", "classes"))
    if isinstance(classes, str):
        classes = [name.rstrip(",") for name in classes.split()]
    if not isinstance(classes, dict):
        return {str(name): "" for name in (classes if isinstance(classes, list) else [])}
    shares: dict[str, object] = {}
    for name, share in classes.items():
        if isinstance(share, dict):  # TOML reads the bare key F1.5 as a table F1 that holds 5
            shares |= {f"{name}.{decimals}": inner for decimals, inner in share.items()}
        else:
            shares[name] = share
    return shares


def _percent_text(share: object) -> str:
    if isinstance(share, int | float):
        return f"{100 * share:.6g}"
    return str(share).removesuffix("%").strip()
