"""One known COP under many headers gives the clean result, or a refusal whose advice leads to it."""

import random

import numpy as np
import pytest

from stancekit import InputError, read_plate
from tests.support.makers import lines, put
from tests.support.plates import WEIGHT_N, advised, ellipse, loads

TIME_S, COP_M = ellipse(4, 50)
COP_NAMES = ["COP{X}", "cop_{x}_all", "{x}_cop", "Cp{X}", "FP1.Cop{X}", "Centre of pressure {X}", "{x}", "sway_{x}"]
COP_NAMES += ["Druckpunkt {X}", "left plate CoP {x}", "Lab7 COP {X} lowpassed"]
MOMENT_NAMES = ["M{x}", "Moment.M{x}1", "moment_{x}", "FP1.Mom{X}", "Torque {X}", "Lab M{x}"]
FORCE_NAMES = ["Fz", "Force.Fz1", "force_z", "FP1.ForZ", "Vertical force", "Lab Fz"]
TIMES = [
    ("time", 1),
    ("Time (ms)", 1e3),
    ("t", 1),
    ("timestamp", 1e3),
    ("f_time", 1),
    ("clock_us", 1e6),
    ("Uhr", 1),
    None,
]
UNIT_STYLES = ["{} ({})", "{}[{}]", "{}_{}", "{} in {}", "row", "{}"]
TITLES = ["", "", "Subject 12\nWeight: 70\n\n", "# my balance trial\n"]


def written(chance, path):
    """Also gives the options that stand for what the file cannot say, and whether it has a load."""
    if has_moments := chance.random() < 0.3:
        force, moment = loads(COP_M)
        style, (unit, size) = chance.randrange(len(MOMENT_NAMES)), chance.choice([("Nm", 1), ("Nmm", 1e3)])
        columns = [(FORCE_NAMES[style], "N", force[:, 2])]
        columns += [
            (MOMENT_NAMES[style].format(x=x, X=x.upper()), unit, size * moment[:, at]) for at, x in enumerate("xy")
        ]
    else:
        name, (unit, size) = chance.choice(COP_NAMES), chance.choice([("m", 1), ("cm", 100), ("mm", 1000)])
        columns = [(name.format(x=x, X=x.upper()), unit, size * COP_M[:, at]) for at, x in enumerate("xy")]
        load = chance.choice([None, ("Fz", "N", -WEIGHT_N), ("Weight", "kg", 70), ("Fz", "kN", WEIGHT_N / 1000)])
        columns += [(*load[:2], np.full(len(TIME_S), float(load[2])))] if load else []
    style, delimiter = chance.choice(UNIT_STYLES), chance.choice([",", ";", "\t", ";"])
    names = [name if style == "row" else style.format(name, unit) for name, unit, _ in columns]
    units, values = [unit for _, unit, _ in columns], [each for *_, each in columns]
    if time := chance.choice(TIMES):
        names, units, values = [time[0], *names], ["", *units], [time[1] * TIME_S, *values]
    head = delimiter.join(names) + "\n" + (delimiter.join(units) + "\n") * (style == "row")
    rows = lines(*values, delimiter=delimiter)
    rows = rows.replace(".", ",") if delimiter == ";" and chance.random() < 0.5 else rows
    needs_head = has_moments or "kN" in units  # no one could tell such bare columns apart
    put(path, chance.choice(TITLES) + head * (needs_head or chance.random() < 0.85) + rows)
    return {} if time else {"rate_hz": 50}, len(columns) > 2


@pytest.mark.parametrize("seed", range(4))
def test_the_clean_result_or_advice_that_leads_to_it(seed, tmp_path):
    chance, refused = random.Random(seed), 0
    for number in range(60):
        options, has_load = written(chance, path := tmp_path / f"{number}.csv")
        start = path.read_text()[:300]
        try:
            plate = read_plate(path, **options)
        except InputError as error:
            refused += 1
            start += str(error)
            if has_load and "which hold moments" in start and "cop=?,?" in advised(error):
                continue  # without a header, a pair beside a force may be its moments
            plate = read_plate(path, **options, columns=advised(error))
        np.testing.assert_allclose(plate.cop_m, COP_M, atol=1e-6, err_msg=start)
        np.testing.assert_allclose(plate.time_s, TIME_S, atol=1e-6, err_msg=start)
        assert (plate.load_n is not None) == has_load, start
        if has_load:
            np.testing.assert_allclose(np.abs(plate.load_n), WEIGHT_N, rtol=1e-5, err_msg=start)
    assert refused < 40
