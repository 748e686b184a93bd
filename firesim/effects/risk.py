"""From escalation sequences, and what each fire does at a point, to deaths and the F-N curve.

The fires of a sequence are taken to burn together, so their fluxes add, and so do their concentrations,
before any probit is taken. Each fire's effect is kept as an intensity w: its flux, or its concentration, over
that which would kill half of those exposed. A probit is linear in ln w, with a slope s of 4b/3 for heat and
of b n for a toxic gas. So the probability of death by one cause is

    P = Phi(s ln(sum of w)),

and heat and smoke then kill independently. This sum is an upper bound on that of an incident: each flux is
the one on the plane that faces its own fire, and a mixture of gases takes the steepest of their slopes. Most
fires do nothing at most points, so the intensities at people are kept as sparse matrices.
"""

from collections.abc import Iterator, Sequence
from math import erfc, log, sqrt
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import ndtr, ndtri

from ..base.arrays import Array, Index
from ..base.compiled import compiled
from .escalation import EscalationSequences
from .meshes import Floats

_ALMOST_CERTAIN = 1 - 1e-16  # it keeps the intensity of a certain death finite
_VALUES_AT_ONCE = 2e6

Intensities = sparse.csr_array  # of one fire, (winds, points)


def intensity(death: Array, slope: float) -> Array:
    """w, for a probability of death."""
    return np.asarray(np.exp(ndtri(np.minimum(death, _ALMOST_CERTAIN)) / slope))


def death_at(total: sparse.csr_array, slope: float, least: float) -> sparse.csr_array:
    """The probability of death at summed intensities. One that is below `least` counts as none."""
    felt = total.copy()
    felt.data[felt.data < intensity(np.array(least), slope)] = 0.0
    felt.eliminate_zeros()
    felt.data = ndtr(slope * np.log(felt.data))
    return felt


def by_either(first: sparse.csr_array, second: sparse.csr_array) -> sparse.csr_array:
    """The probability of death by either of two independent causes."""
    return first + second - first.multiply(second) if second.nnz else first


def sums_in_sequences(
    sequences: EscalationSequences, fires: Sequence[Intensities]
) -> Iterator[tuple[slice, sparse.csr_array]]:
    """Runs of the sequences, each with the sum of its fires' intensities, (sequences, points).

    A tank that has no fire of its own kills no one.
    """
    stacked, count = sparse.vstack(fires, format="csr"), len(sequences.first_fire)
    burning = _burning(sequences, len(fires), fires[0].shape[0])
    values_so_far = np.cumsum(burning @ np.diff(stacked.indptr))
    cuts = np.searchsorted(values_so_far, np.arange(0, values_so_far.max(initial=0), _VALUES_AT_ONCE))
    ends = np.unique([0, *cuts, count])
    for run in map(slice, ends[:-1], ends[1:]):
        yield run, burning[run] @ stacked


def _burning(sequences: EscalationSequences, fires: int, winds: int) -> sparse.csr_array:
    """1 where a fire burns in a sequence, in that sequence's wind: (sequences, fires x winds)."""
    count = len(sequences.first_fire)
    sequence = np.repeat(np.arange(count), np.diff(sequences.starts))
    has_fire = sequences.units < fires
    sequence, fire = sequence[has_fire], sequences.units[has_fire]
    return sparse.csr_array(
        (np.ones(len(fire)), (sequence, fire * winds + sequences.wind[sequence])),
        shape=(count, fires * winds),
    )


class GroundIntensities(NamedTuple):
    """One fire's intensities at those of p points on the ground that it can reach.

    Attributes
    ----------
    columns : a point's index for its heat, and p more than that for its smoke, (k,)
    values : (winds, k)
    """

    columns: Index
    values: Floats


def individual_risk(
    sequences: EscalationSequences,
    frequency: Array,
    fires: Sequence[GroundIntensities],
    points: int,
    slopes: tuple[float, float],
    least: float,
) -> Array:
    """The sum over the sequences of frequency x probability of death, at so many points on the ground.

    The probits of heat and of smoke have the two `slopes`. A probability below `least` counts as none. Fires
    that burn together reach most of a site's map, so the sums are made in full, one wind at a time, at the
    points where all the fires at once could kill.
    """
    faintest = np.array([intensity(np.array(least), slope) for slope in slopes])
    total = np.zeros(points)
    for wind in np.unique(sequences.wind):
        by_all = np.zeros(2 * points)
        for fire in fires:
            by_all[fire.columns] += fire.values[wind]
        may_kill = (by_all.reshape(2, points) >= faintest[:, None]).any(axis=0)
        at_risk, places = np.flatnonzero(may_kill), np.cumsum(may_kill) - 1
        # A place for each cause at each point at risk, and one more that takes what falls on the others.
        slots = np.where(np.tile(may_kill, 2), np.append(places, len(at_risk) + places), 2 * len(at_risk))
        by_fire = np.zeros((len(fires), 2 * len(at_risk) + 1), dtype=fires[0].values.dtype)
        for row, fire in zip(by_fire, fires, strict=True):
            row[slots[fire.columns]] = fire.values[wind]
        in_wind = np.flatnonzero(sequences.wind == wind)
        total[at_risk] += _summed_deaths(
            by_fire, in_wind, sequences.starts, sequences.units, frequency, np.array(slopes), faintest
        )
    return total


@compiled
def _summed_deaths(
    by_fire: Floats,
    chosen: Index,
    starts: Index,
    units: Index,
    frequency: Array,
    slopes: Array,
    faintest: Array,
) -> Array:
    """Over the chosen sequences, the sum of frequency x probability of death at m points.

    Each row of `by_fire` has one fire's m intensities of heat, and then its m of smoke.
    """
    points = by_fire.shape[1] // 2
    total, sums = np.zeros(points), np.zeros(2 * points)
    for sequence in chosen:
        sums[:] = 0.0
        for unit in units[starts[sequence] : starts[sequence + 1]]:
            if unit < len(by_fire):  # a tank that has no fire of its own kills no one
                for column in range(2 * points):
                    sums[column] += by_fire[unit, column]
        for point in range(points):
            death = 0.0
            for cause in range(2):
                summed = sums[cause * points + point]
                if summed >= faintest[cause]:
                    death += (1 - death) * erfc(-slopes[cause] * log(summed) / sqrt(2.0)) / 2
            total[point] += frequency[sequence] * death
    return total


def distinct_accidents(
    sequences: EscalationSequences, frequency: Array, fires: int
) -> tuple[EscalationSequences, Array]:
    """One sequence for each set of fires that burns in each wind, with the sum of their frequencies.

    Who dies does not depend on which fire came first, and about two sequences in three repeat another's
    fires.
    """
    count, lengths = len(sequences.first_fire), np.diff(sequences.starts)
    sequence, has_fire = np.repeat(np.arange(count), lengths), sequences.units < fires
    is_burning = np.zeros((count, fires), dtype=bool)
    is_burning[sequence[has_fire], sequences.units[has_fire]] = True
    identity = np.column_stack([sequences.wind, np.packbits(is_burning, axis=1)])
    _, first, accident = np.unique(identity, axis=0, return_index=True, return_inverse=True)
    kept = np.sort(first)
    distinct = EscalationSequences(
        first_fire=sequences.first_fire[kept],
        wind=sequences.wind[kept],
        probability=sequences.probability[kept],
        starts=np.concatenate([[0], np.cumsum(lengths[kept])]),
        units=sequences.units[np.isin(sequence, kept)],
    )
    return distinct, np.bincount(first[accident.ravel()], frequency, count)[kept].astype(float)


def fn_curve(frequency: Array, deaths: Array, most: int) -> Array:
    """F(N), the frequency of N or more deaths for N = 1 to `most`, from each accident's frequency and deaths.

    An accident that is expected to kill 2.3 is taken to kill 3 in 30 % of cases and else 2. So the sum of
    F(N) is the expected number of deaths.
    """
    whole = np.minimum(np.floor(deaths + 1e-9), most).astype(np.intp)
    part = np.maximum(deaths - whole, 0.0)
    exactly = np.bincount(whole, frequency * (1 - part), most + 2)
    exactly += np.bincount(whole + 1, frequency * part, most + 2)
    return np.cumsum(exactly[::-1], dtype=float)[::-1][1:-1]
