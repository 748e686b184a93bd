"""The library of fuels in fuels.toml and solids.toml, and the names by which they are found."""

import re
import tomllib
from difflib import get_close_matches
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any, NamedTuple

from .draft import FuelDraft
from .properties import PROPERTIES

BATTERY = "lithium-ion battery"
# kg that burn for each J of capacity: 2 g/Wh. An estimate, for cells of 125 Wh/kg that lose a quarter of
# their mass.
BATTERY_MASS_PER_CAPACITY = 2e-3 / 3600

# Of difflib's likeness. A slip of a letter or two lies above it, and "aniline" for "gasoline" below.
_LIKELY_SLIP = 0.8
_MOST_SUGGESTIONS = 3
_CAS_LABEL = re.compile(r"(?i)^\s*cas[\s_-]*(no|number|rn)?[\s.:#-]*(?=\d)")
# With or without its hyphens, which may be dashes, and with any zeros that a database has padded it with.
_PADDED_CAS = re.compile(r"\s*0*([1-9]\d{1,6})[-\u2010-\u2015 ]?(\d\d)[-\u2010-\u2015 ]?(\d)\s*")


class _LibraryFuel(NamedTuple):
    draft: FuelDraft  # with its gaps filled
    aliases: tuple[str, ...]
    cas_numbers: tuple[str, ...]  # of the pure compound, or of the commercial products that it stands for


class _Spelling(NamedTuple):
    fuel: str  # the library's name
    text: str  # a name, alias or CAS number, as the library writes it


def bare_cas(name: str) -> str:
    """A CAS number in its standard form, so "CAS 0000071-43-2" is "71-43-2". Any other name is unchanged."""
    unlabelled = _CAS_LABEL.sub("", name)
    parts = _PADDED_CAS.fullmatch(unlabelled)
    return "-".join(parts.groups()) if parts else unlabelled


def normalised(name: str) -> str:
    """A name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", name.casefold())


@cache
def _library() -> dict[str, _LibraryFuel]:
    fuels = _read_file("fuels.toml", {}) | _read_file("solids.toml", {"solid_share": 1.0})
    # Only now, so that a fuel that is like another does not inherit its defaults.
    for fuel in fuels.values():
        fuel.draft.fill()
    return fuels


def _read_file(file: str, shared_values: dict[str, Any]) -> dict[str, _LibraryFuel]:
    data = tomllib.loads((files(__package__) / file).read_text(encoding="utf-8"))
    entries: dict[str, _LibraryFuel] = {}
    for name, entry in (data.get("templates", {}) | data["fuels"]).items():
        draft = entries[entry.pop("like")].draft.copy() if "like" in entry else FuelDraft(dict(shared_values))
        other_names = tuple(entry.pop("aliases", ()))
        cas_numbers = [entry["cas"]] if "cas" in entry else []
        cas_numbers += entry.pop("product_cas", ())
        _read_entry(entry, draft, data["sources"], data["estimates"])
        entries[name] = _LibraryFuel(draft, other_names, tuple(cas_numbers))
    return {name: entries[name] for name in data["fuels"]}


def _read_entry(
    entry: dict[str, Any], draft: FuelDraft, sources: dict[str, str], estimates: dict[str, str]
) -> None:
    """Put an entry's values into a draft, which may hold those of the fuel that it is like."""
    texts = sources | estimates
    draft.forget("cas", "note")
    if entry.pop("analogy", False):
        draft.estimated.update(draft.sources)
    draft.values |= {key: entry.pop(key) for key in ("cas", "note", "boiling_range") if key in entry}
    formula = entry.pop("formula", None)
    if isinstance(formula, str):
        draft.set_formula(formula, "The pure compound")
    elif formula:
        draft.set_formula(formula[0], texts[formula[1]])
    for species, (value, source, *span) in entry.pop("trace", {}).items():
        text = _with_range(texts[source], value, span, "kg/kg")
        draft.set_trace_yield(species, value, text, estimated=source in estimates)
    for key, (value, source, *span) in entry.items():
        value = float(value) if isinstance(value, int) else value
        text = _with_range(texts[source], value, span, PROPERTIES[key].unit)
        draft.set(key, value, text, estimated=source in estimates)


def _with_range(source: str, value: object, span: list[float], unit: str) -> str:
    """A value's source, followed by the range that is known or judged for it."""
    if not span:
        return source
    low, high = span
    text = f"{source}. Range {low:,.10g} to {high:,.10g}" + ("" if unit == "1" else f" {unit}")
    return f"{text}, of which the cautious end is taken" if value == high else text


@cache
def _spellings() -> dict[str, _Spelling]:
    """Every name, alias and CAS number, by its normalised form."""
    return {
        normalised(text): _Spelling(name, text)
        for name, fuel in _library().items()
        for text in (name, *fuel.aliases, *fuel.cas_numbers)
    }


def fuel_names() -> tuple[str, ...]:
    """The names of the library's fuels.

    Returns
    -------
    tuple of str
        The names, grouped by family: liquefied gases, alkanes, aromatics and so on, and then the solids.

    Examples
    --------
    >>> "diesel" in fuel_names()
    True
    """
    return tuple(_library())


def aliases(name: str) -> tuple[str, ...]:
    """The other names by which a library fuel is known. Any other fuel has none."""
    library_name = find(name)
    return _library()[library_name].aliases if library_name else ()


def cas_numbers(name: str) -> tuple[str, ...]:
    """The CAS numbers by which a library fuel is found. Any other fuel has none."""
    library_name = find(name)
    return _library()[library_name].cas_numbers if library_name else ()


@lru_cache(maxsize=1024)
def find(name: str) -> str | None:
    """The library's own name for a name, alias or CAS number, whatever its case and punctuation."""
    spelling = _spellings().get(normalised(bare_cas(name)))
    return spelling.fuel if spelling else None


def is_solid(name: str) -> bool:
    """Whether a name is that of one of the library's solids."""
    library_name = find(name)
    return library_name is not None and "solid_share" in _library()[library_name].draft.values


def nearest(name: str, slips_only: bool = False) -> dict[str, str]:
    """The library fuels that a name is likely a slip for, or a part of, each as it should be offered."""
    sought = normalised(name)[:100]
    if sought.isdigit():  # compounds with similar numbers are not similar
        return {}
    spellings = _spellings()
    matches = get_close_matches(sought, spellings, n=5, cutoff=_LIKELY_SLIP)
    if slips_only:
        matches = [match for match in matches if abs(len(match) - len(sought)) < 2]
    elif words := set(name.casefold().split()):
        matches += [
            key for key, spelling in spellings.items() if words < set(spelling.text.casefold().split())
        ]
    offers: dict[str, str] = {}
    for fuel, text in (spellings[match] for match in matches):
        offers.setdefault(fuel, repr(fuel) if fuel == text else f"{text!r} ({fuel})")
    return dict(list(offers.items())[:_MOST_SUGGESTIONS])


def draft_of(name: str) -> FuelDraft:
    """A copy of a library fuel's draft, by the library's own name for it."""
    return _library()[name].draft.copy()
