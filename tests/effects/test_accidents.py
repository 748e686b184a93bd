"""Escalation sequences that burn the same fires are one accident."""

import numpy as np
from scipy import stats

from firesim.effects.escalation import EscalationSequences
from firesim.effects.risk import GroundIntensities, distinct_accidents, individual_risk


def test_sequences_merge_only_if_the_same_fires_burn_in_the_same_wind():
    # Unit 3 is a tank with no fire of its own.
    units, winds = [[1, 0], [0], [0, 1], [0, 1], [0, 3], [2, 1, 0]], [0, 0, 0, 1, 0, 0]
    sequences = EscalationSequences(
        first_fire=np.array([burning[0] for burning in units]),
        wind=np.array(winds),
        probability=np.ones(6),
        starts=np.cumsum([0, *map(len, units)]),
        units=np.concatenate(units),
    )
    accidents, frequency = distinct_accidents(sequences, np.array([1.0, 2, 4, 8, 16, 32]), fires=3)
    burning = [part.tolist() for part in np.split(accidents.units, accidents.starts[1:-1])]
    assert burning == [[1, 0], [0], [0, 1], [2, 1, 0]]
    assert accidents.wind.tolist() == [0, 0, 1, 0]
    assert frequency.tolist() == [1 + 4, 2 + 16, 8, 32]


def test_individual_risk_is_the_sum_over_sequences_of_death_by_either_cause():
    random, slopes, least = np.random.default_rng(0), (3.4, 2.0), 1e-7
    # Three fires in three winds: heat and smoke at 50 points, many of which are out of range.
    intensities = random.uniform(0, 1, (3, 3, 2, 50)) ** 4 * (random.uniform(size=(3, 3, 2, 50)) < 0.6)
    intensities[:, 2] = 0
    units, winds, frequency = [[0], [1, 0], [2, 3], [0, 1, 2], [1]], [0, 0, 1, 1, 2], random.uniform(size=5)
    sequences = EscalationSequences(
        np.zeros(5, int), np.array(winds), np.ones(5), np.cumsum([0, *map(len, units)]), np.concatenate(units)
    )
    expected = np.zeros(50)
    for burning, wind, how_often in zip(units, winds, frequency, strict=True):
        sums = intensities[[unit for unit in burning if unit < 3], wind].sum(axis=0)
        death = stats.norm.cdf(np.array(slopes)[:, None] * np.log(sums + 1e-300))
        expected += how_often * (1 - np.prod(1 - np.where(death >= least, death, 0), axis=0))
    fires = [GroundIntensities(np.arange(100), fire.reshape(3, 100)) for fire in intensities]
    np.testing.assert_allclose(
        individual_risk(sequences, frequency, fires, 50, slopes, least), expected, rtol=1e-7
    )
