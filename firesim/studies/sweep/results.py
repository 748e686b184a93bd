"""The results of many cases, gathered batch by batch though each has its own species, zones and levels."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...base.errors import ScenarioError
from ...result.variables.sweep import VARIABLES

OK = "ok"


def _physical_memory() -> float:
    try:
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError, OSError):  # Windows, where an allocation that is too large fails
        return math.inf


@dataclass(frozen=True)
class ChunkResults:
    """The finished results of one chunk of cases, with the same meanings as in `CaseResults`."""

    status: list[str]
    values: dict[str, NDArray[Any]]
    labels: dict[str, list[Any]]


class CaseResults:
    """A row for each case. A number that no batch gives stays NaN.

    Attributes
    ----------
    status : OK, or the reason why the case could not run
    values : each variable, with the case first and then the dimensions that VARIABLES gives it
    """

    def __init__(self, count: int) -> None:
        self.status = np.empty(count, dtype=object)
        self.status.fill(OK)
        self.values: dict[str, NDArray[Any]] = {}
        self._places: dict[str, dict[Any, int]] = {}  # of each label, along each dimension
        # Of each label: its earliest rank, and the label as it came then, since equal ones may differ inside.
        self._ranks: dict[str, dict[Any, tuple[int, int, Any]]] = {}

    @property
    def labels(self) -> dict[str, list[Any]]:
        """The species, zones, levels and so on along each dimension."""
        return {dim: list(places) for dim, places in self._places.items()}

    def add(
        self,
        rows: ArrayLike,
        values: Mapping[str, NDArray[Any]],
        labels: Mapping[str, Sequence[Any]],
        rank: int = 0,
    ) -> None:
        """Fill in some rows, whose labels may be new or in another order.

        `rank` orders new labels in `sort_labels`, so that the order in which batches arrive does not show.
        """
        places = {dim: self._place(dim, names, rank) for dim, names in labels.items()}
        self._make_room(values)
        for name, value in values.items():
            indices = [np.array(places[dim], dtype=int) for dim in VARIABLES[name].dims.split()]
            self.values[name][np.ix_(np.asarray(rows), *indices)] = value

    def _place(self, dim: str, labels: Sequence[Any], rank: int) -> list[int]:
        places, ranks = self._places.setdefault(dim, {}), self._ranks.setdefault(dim, {})
        for index, label in enumerate(labels):
            places.setdefault(label, len(places))
            ranks[label] = min(ranks.get(label, (rank, index, label)), (rank, index, label))
        return [places[label] for label in labels]

    def _make_room(self, wanted: Mapping[str, object]) -> None:
        shapes = {
            name: (len(self.status), *(len(self._places[dim]) for dim in VARIABLES[name].dims.split()))
            for name in (*self.values, *wanted)
        }
        if (size := 8 * sum(map(math.prod, shapes.values()))) > _physical_memory():
            raise ScenarioError(
                f"The result would take {size / 1e9:,.0f} GB, which is more memory than this machine has. "
                "Use fewer cases or receptors."
            )
        for name, shape in shapes.items():
            if (old := self.values.get(name)) is None or old.shape != shape:
                self.values[name] = np.full(shape, False if name == "warned" else np.nan)
                if old is not None:
                    self.values[name][tuple(map(slice, old.shape))] = old

    def sort_labels(self) -> None:
        """Put the labels in the order of their ranks."""
        for dim, places in self._places.items():
            labels = [label for *_, label in sorted(self._ranks[dim].values(), key=lambda rank: rank[:2])]
            for name, value in self.values.items() if labels != list(places) else ():
                if dim in (dims := VARIABLES[name].dims.split()):
                    self.values[name] = value.take([places[label] for label in labels], 1 + dims.index(dim))
            self._places[dim] = {label: index for index, label in enumerate(labels)}

    def as_chunk(self) -> "ChunkResults":
        """As plain values, which can be kept on disk."""
        return ChunkResults(self.status.tolist(), self.values, self.labels)
