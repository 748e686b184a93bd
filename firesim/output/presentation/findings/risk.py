"""A site's escalation and risk, by both flame models where the result has both."""

from collections.abc import Callable, Iterator
from typing import TypeVar

import numpy as np
import shapely
import xarray as xr

from ....base.arrays import Array
from ...numbers import counted, duration, frequency, listed, number, percent, sentences
from ...reading.site import SiteResult
from ..facts import ResultFacts
from .finding import Finding

T = TypeVar("T")

_USUAL_LIMIT = 1e-6  # a year: the limit of individual risk in the Netherlands, for a site that names none

ONLY_POOL_FIRES = (
    "Only pool fires are counted, at the frequencies given. Explosions, flash fires, jet fires, boilover and "
    "toxic releases would add to the risk."
)


def by_model(facts: ResultFacts, group: xr.Dataset, variable: str) -> dict[str, Array]:
    """A variable by the scenario's flame model and, if the result has it, by the second opinion."""
    models = facts.flame_models
    values = {models.first: group[variable].to_numpy()}
    if f"second_opinion_{variable}" in group:
        values[models.second] = group[f"second_opinion_{variable}"].to_numpy()
    return values


def _both(values: dict[str, T], written: Callable[[T], str], unit: str = "") -> str:
    """As in "1e-5 a year by polf and 3e-5 by best-estimate", or for one model "1e-5 a year"."""
    texts = [written(value) for value in values.values()]
    texts[0] = sentences(texts[0], unit)
    if len(values) == 1:
        return texts[0]
    return listed([f"{text} by {model}" for text, model in zip(texts, values, strict=True)])


def escalation_findings(facts: ResultFacts) -> Iterator[Finding]:
    """Which fires can make a tank fail, and how soon."""
    site = facts.site
    if site is None or (group := site.escalation) is None or group.sizes["fire"] * group.sizes["target"] < 2:
        return
    times = {
        model: np.nan_to_num(v, nan=np.inf, posinf=np.inf)
        for model, v in by_model(facts, group, "time_to_failure").items()
    }
    counts = {model: int(np.isfinite(values).any(axis=1).sum()) for model, values in times.items()}
    if not any(counts.values()):
        yield Finding(
            "escalation", f"No fire makes a tank fail{', by either model' if len(times) > 1 else ''}."
        )
        return
    model = min(times, key=lambda model: times[model].min())
    fire, target = np.unravel_index(times[model].argmin(), times[model].shape)
    tank, time = group["target"].values[target], duration(times[model][fire, target])
    chance = percent(by_model(facts, group, "probability")[model][fire, target])
    opening = f"A tank can be made to fail by {_both(counts, lambda count: counted(count, 'fire'))}."
    if len(times) > 1:
        opening = f"Fires that can make a tank fail: {_both(counts, str)}."
    text = (
        f"{opening} The soonest{f', by {model},' if len(times) > 1 else ''} is {tank}, after {time} of the "
        f"fire in {site.names[fire]}, with a probability of {chance} over all the winds."
    )
    yield Finding("escalation", text, f"{opening} Soonest: {tank}, after {time}.")


def risk_findings(facts: ResultFacts) -> Iterator[Finding]:
    """Individual and societal risk against the criteria, and which verdicts depend on the flame model."""
    site = facts.site
    if site is None or (risk := site.risk) is None:
        return
    disputed: list[str] = []
    if "offsite_risk" in risk:
        yield _offsite(facts, site, risk)
    if "receptor_risk" in risk:
        yield from _at_receptors(facts, site, risk, disputed)
    if "outline" in risk and not {"offsite_risk", "receptor_risk"} & set(risk.data_vars):
        yield _contour(facts, site, risk)
    if "expected_deaths" in risk:
        deaths = _both(by_model(facts, risk, "expected_deaths"), frequency, "a year")
        yield Finding("risk", f"Expected deaths are {deaths}, among {number(risk['people'], 4)} people.")
    if "fn_criterion" in risk:
        yield _societal(facts, site, risk, disputed)
    if disputed:
        text = f"The verdict on {listed(disputed)} depends on the flame model: plan on the higher risk."
        yield Finding("flame model", text, f"The verdict on {listed(disputed)} depends on the flame model.")
    yield Finding("risk", "Only pool fires are counted.", role="caution")


def _contour(facts: ResultFacts, site: SiteResult, risk: xr.Dataset) -> Finding:
    """With no boundary and no receptor to judge, the ground that the usual limit covers is the answer."""
    limit = site.risk_criterion.get("individual_per_year") or _USUAL_LIMIT
    contour = risk.isel(level=int(np.abs(np.log(risk["level"].to_numpy() / limit)).argmin()))
    outlines = {model: str(text) for model, text in by_model(facts, contour, "outline").items()}
    areas = {model: shapely.from_wkt(text).area if text else 0.0 for model, text in outlines.items()}
    covers = _both(areas, lambda area: facts.units.surface(area) if area else "no ground")
    short = f"Individual risk of {frequency(contour['level'])} a year covers {covers}."
    return Finding("risk", f"{short} Give a boundary or receptors to have the risk there.", short)


def _offsite(facts: ResultFacts, site: SiteResult, risk: xr.Dataset) -> Finding:
    lowest = min(site.scenario["risk"]["levels_per_year"])

    def written(highest: Array) -> str:
        return frequency(highest) if highest >= lowest else f"below {frequency(lowest)}"

    values = _both(by_model(facts, risk, "offsite_risk"), written, "a year")
    return Finding(
        "risk",
        f"Outside the boundary, individual risk is at most {values}.".replace("at most below", "below"),
    )


def _at_receptors(
    facts: ResultFacts, site: SiteResult, risk: xr.Dataset, disputed: list[str]
) -> Iterator[Finding]:
    by_fire = {model: np.atleast_2d(v) for model, v in by_model(facts, risk, "receptor_risk").items()}
    totals = {model: values.sum(axis=0) for model, values in by_fire.items()}
    highest = np.max(list(totals.values()), axis=0)
    if not highest.any():
        yield Finding("risk", "No receptor is at any risk of death.")
        return
    worst = int(highest.argmax())
    risks = {model: values[worst] for model, values in totals.items()}
    short = (
        f"The receptor at most risk is {risk['receptor'].values[worst]}: {_both(risks, frequency, 'a year')}"
    )
    shares = by_fire[max(risks, key=lambda model: risks[model])][:, worst]
    cause = f", with most from {site.names[shares.argmax()]}" if len(shares) == len(site.names) else ""
    yield Finding("risk", f"{short}{cause}.", f"{short}.")
    if limit := site.risk_criterion.get("individual_per_year"):
        above = {model: values > limit for model, values in totals.items()}
        counts = _both(above, lambda mask: f"{mask.sum():,}", f"of {len(highest):,}")
        differ = len({mask.tobytes() for mask in above.values()}) > 1
        as_many = len({mask.sum() for mask in above.values()}) == 1
        opening = f"Receptors above {frequency(limit)} a year ({site.risk_criterion['name']})"
        names = _both(above, lambda mask: listed(risk["receptor"].values[mask].tolist(), 3) or "none")
        short = f"{opening}: {counts}{', not the same' if differ and as_many else ''}."
        is_any = any(mask.any() for mask in above.values())
        yield Finding("risk", f"{opening}: {counts}. They are {names}." if is_any else short, short)
        if differ:
            disputed.append("individual risk")


def _societal(facts: ResultFacts, site: SiteResult, risk: xr.Dataset, disputed: list[str]) -> Finding:
    criterion = site.risk_criterion
    ratios = {
        model: np.nan_to_num(values / risk["fn_criterion"].to_numpy())
        for model, values in by_model(facts, risk, "fn_frequency").items()
    }

    def verdict(ratio: Array) -> str:
        if ratio.max() <= 1:
            return "below it"
        deaths = counted(int(risk["deaths"][ratio.argmax()]), "death")
        return f"above it ({number(ratio.max(), 2)} times, at {deaths})"

    if len({bool(ratio.max() > 1) for ratio in ratios.values()}) > 1:
        disputed.append("societal risk")
    name = criterion["name"]
    if "slope" not in criterion:
        name += f", one point at {counted(round(criterion['deaths']), 'death')}"
    text = f"Against the criterion ({name}), the F-N curve is {_both(ratios, verdict)}."
    brief = _both(
        ratios, lambda ratio: "below" if ratio.max() <= 1 else f"{number(ratio.max(), 2)} times above"
    )
    return Finding("risk", text, f"The F-N curve against the criterion: {brief}.")
