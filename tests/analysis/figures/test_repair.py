"""Availability and standby, against Markov chains that are built and solved here."""

import itertools

import mpmath
import pytest
from hypothesis import given, settings

from tests.support.commands import near, result_of
from tests.support.models import network, randoms
from tests.support.oracle import Oracle


def generator(moves):
    states = sorted({state for move in moves for state in move[:2]})
    matrix = mpmath.zeros(len(states))
    for start, end, rate in moves:
        matrix[states.index(start), states.index(end)] += rate
        matrix[states.index(start), states.index(start)] -= rate
    return states, matrix


def steady(moves, is_up):
    """The unavailability, and the failures a year."""
    states, matrix = generator(moves)
    matrix[:, 0] = mpmath.ones(len(states), 1)
    share = dict(zip(states, mpmath.lu_solve(matrix.T, mpmath.eye(len(states))[:, 0]), strict=True))
    flow = sum(share[start] * rate for start, end, rate in moves if is_up(start) and not is_up(end))
    return float(sum(share[state] for state in states if not is_up(state))), float(flow * 8760)


def standby_moves(running, spares, start_fails, rate):
    """A state is the number of failed units. Spares are called in turn until one starts."""
    for failed in range(running + spares):
        leaving, waiting = min(running, running + spares - failed) * mpmath.mpf(rate), max(spares - failed, 0)
        for duds in range(waiting):
            yield failed, failed + 1 + duds, leaving * start_fails**duds * (1 - start_fails)
        yield failed, failed + 1 + waiting, leaving * start_fails**waiting


@pytest.mark.parametrize(("running", "spares", "start_fails"), list(itertools.product([1, 3], [0, 1, 3], [0, 0.05])))
@mpmath.workdps(50)
def test_standby(running, spares, start_fails):
    group = {"of": "unit", "running": running, "spares": spares, "start_fails": start_fails}
    data = {"mission": "100 h", "parts": {"unit": {"rate": "0.001 /h", "repair": "20 h"}}, "system": {"standby": group}}
    result, failing = result_of(data, "availability", "life"), list(standby_moves(running, spares, start_fails, 0.001))
    _, matrix = generator(failing)
    assert result.system.failure == near(float(sum(mpmath.expm(matrix * 100)[0, spares + 1 :])))
    lives = mpmath.lu_solve(-matrix[: spares + 1, : spares + 1], mpmath.ones(spares + 1, 1))
    assert result.life.mttf_h == near(float(lives[0]), 1e-7)
    repairs = [(failed, failed - 1, mpmath.mpf(failed) / 20) for failed in range(1, running + spares + 1)]
    down, yearly = steady(failing + repairs, lambda failed: failed <= spares)
    found = result.availability
    assert (found.unavailability, found.failures_per_year, found.mean_down_h) == near(
        (down, yearly, 8760 * down / yearly)
    )


@settings(max_examples=settings.default.max_examples // 6)
@given(randoms)
@mpmath.workdps(40)
def test_a_network_and_each_of_its_targets(random):
    lives = {f"e{number}": (random.choice([50, 1000, 1e5]), random.choice([1, 8, 40])) for number in range(4)}
    spec = network(random, lambda: random.choice(list(lives)))
    timed = {name: {"mttf": f"{life} h", "repair": f"{repair} h"} for name, (life, repair) in lives.items()}
    found = result_of(
        {"mission": "1 h", "elements": timed, "system": {"network": spec}}, "availability", "targets"
    ).availability
    moves, outcome = [], {}
    for state in itertools.product([False, True], repeat=len(lives)):
        fixed = {name: {"fails": 0.5} for name in lives}
        oracle = Oracle({"elements": fixed, "system": {"network": spec}}, dict(zip(lives, state, strict=True)))
        outcome[state] = {name: served.all() for name, served in oracle.served.items()} | {None: oracle.works.all()}
        for place, (life, repair) in enumerate(lives.values()):
            flipped = (*state[:place], not state[place], *state[place + 1 :])
            moves.append((state, flipped, 1 / mpmath.mpf(life if state[place] else repair)))
    for name, own in {None: found, **found.targets}.items():
        down, yearly = steady(moves, lambda state, name=name: outcome[state][name])
        assert own.unavailability == near(down)
        assert own.failures_per_year == near(yearly, 1e-6 if name else 1e-9)


def test_a_leaf_with_another_law_is_down_by_its_mean_life():
    found = result_of("mission: 1 h\nsystem: {weibull: {shape: 0.5, scale: 49 h}, repair: 2 h}", "availability")
    assert (found.availability.unavailability, found.availability.mean_down_h) == near((0.02, 2))


def test_a_fixed_leaf_has_no_mean_down_time():
    text = "mission: 1 h\nsystem: {series: [{fails: 0.1}, {mttf: 9 h, repair: 1 h}]}"
    found = result_of(text, "availability").availability
    assert (found.availability, found.mean_down_h) == (near(0.81), None)


def test_a_leaf_without_repair_is_named_and_the_other_figures_stay():
    result = result_of("mission: 1 h\nparts: {fan: {mttf: 9 h}}\nsystem: fan", "availability", "life")
    (problem,) = [problem for problem in result.problems if problem.code == "needs-repair"]
    assert "'fan'" in problem.message
    assert result.life.mttf_h == near(9, 1e-7)
