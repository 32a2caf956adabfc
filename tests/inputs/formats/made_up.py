"""Small simulated stocks in each format that can be imported, written from the formats' layouts."""

import numpy as np
import pandas as pd
from scipy.special import expit

YEARS, AGES = np.arange(2001, 2013), np.arange(1, 6)
KG = np.array([0.2, 0.5, 0.9, 1.4, 2.0])
MATURITY = np.array([0, 0.5, 1, 1, 1])
M = np.array([0.4, 0.3, 0.25, 0.2, 0.2])
CATCH = np.random.default_rng(1).integers(20, 99, (12, 5)) * np.array([5, 9, 4, 2, 1])


def rows(values):
    return "\n".join(" ".join(f"{x:.10g}" for x in row) for row in np.atleast_2d(values))


def yearly(by_age):
    return np.tile(by_age, (len(YEARS), 1))


def lowestoft(title, kind, values, first=2001, layout=1, ages=(1, 5), last=2012):
    return f"{title}\n1 {kind}\n{first} {last}\n{ages[0]} {ages[1]}\n{layout}\n{rows(values)}\n"


def lowestoft_files():
    survey = np.column_stack([np.full(8, 2), CATCH[4:, :3]])
    return {
        "cn.dat": lowestoft("Bank ling catch", 2, CATCH),
        "cw.dat": lowestoft("Bank ling catch weights", 3, yearly(KG)),
        "sw.dat": lowestoft("Bank ling stock weights", 4, 0.9 * KG, layout=2),
        "nm.dat": lowestoft("Bank ling M", 5, M, layout=2),
        "mo.dat": lowestoft("Bank ling maturity", 6, MATURITY, layout=2),
        "pf.dat": lowestoft("Bank ling", 7, 0.1, layout=3),
        "pm.dat": lowestoft("Bank ling", 8, 0.2, layout=3),
        "survey.dat": f"Surveys\n102\nAutumn\n2005 2012\n1 1 0.75 1\n1 3\n{rows(survey)}\n"
        "Eggs\n2009 2012\n1 1 0 0\n-1 -1\n1 5.5\n1 -1\n1 7.5\n1 6\n",
    }


def asap_parts():
    """Two fleets, of which the second discards; and three indices. By heading, in order."""
    curve = np.tile([0.5, 1, 0, 1], (11, 1))
    by_age, logistic, double = curve.copy(), curve.copy(), curve.copy()
    by_age[2, :2], logistic[6, :2], double[9, :2] = (1, -1), (0.25, -2), (4, -1)
    catch = np.column_stack([CATCH, CATCH @ KG])
    index = np.column_stack([YEARS, np.r_[-999, 0, 3:13], np.full(12, 0.3), yearly(KG), [25] * 12])
    return {
        "sizes": [12, 2001, 5, 2, 3, 3],
        "M": yearly(M),
        "fecundity option and spawning time": [0, 0.25],
        "maturity": yearly(MATURITY),
        "weight matrices": 3,
        "weights": np.vstack([yearly(KG), yearly(2 * KG), yearly(0.9 * KG)]),
        "pointers": [1, 1, 2, 1, 1, 1, 3, 1],
        "blocks": [[1] * 4 + [2] * 4 + [1] * 4, [3] * 12],
        "options": [1, 2, 3],
        "selectivity": np.vstack([by_age, logistic, double]),
        "fleet ages": [[1, 1], [5, 5]],
        "F ages, F option, constants": [3, 4, 1, 0],
        "release mortality": [0, 0.5],
        "catch": np.vstack([catch, catch / 2]),
        "discards": np.vstack([0 * catch, catch / 10]),
        "released": np.zeros((24, 5)),
        "index units": [[1, 2, 2], [1, 2, 2]],
        "index weights": [1, 1, 1],
        "index months": [4, -1, 1],
        "index links and options": [[-1, 1, -1], [2, 1, 1]],
        "index ages": [[2, 1, 1], [5, 5, 1]],
        "index flags": [[1, 0, 0], [1, 1, 0]],
        "index selectivity": np.vstack([curve] * 3),
        "indices": np.vstack([index] * 3),
        "phases": [1, 2, 3, 2, 1, -1, 1, -1],
        "recruitment CV": [0.5] * 12,
        "lambdas": [4, 1, 1, 1, 1, 1, 1],
        "CVs": yearly([0.1, 0.2]).tolist() + yearly([0, 0.3]).tolist(),
        "sample sizes": yearly([50, 40]).tolist() + yearly([0, 10]).tolist(),
        "penalties": [0, 0, 1, 1, 0, 0, 1, 1, 0, 1, 1, *[0, 0, 0, 1, 1, 1] * 2, 0, 1, 0, 1],
        "guesses": [1, *[100] * 5, 0.1, 0.1, 1, 1, 1, 1, 1000, 1, 5, 0],
        "projection": [0, 1, 1, 2013, 2013, -1, 3, -99, 1],
        "MCMC": [0, 0, 1000, 200, 1, 0, 2001, 2012, 1],
        "test value": -23456,
    }


def asap(parts=None):
    body = "".join(f"# {name}\n{rows(x)}\n" for name, x in (parts or asap_parts()).items())
    names = "".join(f"#${name}\n" for name in ("Trawl", "Line", "Spring", "Trawl", "Young"))
    return f"# ASAP VERSION 3.0\n# Bank ling\n{body}{names}"


def beaufort_parts():
    """Laid out as the reef-fish runs are: pounds, fish, discards, and landings in numbers."""
    rng = np.random.default_rng(2)
    early, late = expit(2 * (AGES - 2)), expit(3 * (AGES - 2.5))
    dome = expit(2 * (AGES - 1.5)) * expit(1.5 * (4 - AGES))
    curves = {
        "cHL": np.where(YEARS[:, None] < 2007, early, late),
        "rHB": yearly(dome / dome.max()),
        "rHB.D": yearly([1, 0.6, 0.1, 0, 0]),
        "sTV": yearly(expit(4 * (AGES - 1.2))),
    }
    fs = {code: rng.uniform(0.05, 0.4, 12) for code in ("cHL", "rHB", "rHB.D")}
    f = sum(x[:, None] * curves[code] for code, x in fs.items())
    z, n = f + M, yearly(1e6 * 0.5**AGES) * rng.lognormal(0, 0.4, (12, 5))
    for y in range(11):
        n[y + 1, 1:] = (n * np.exp(-z))[y, :-1]
        n[y + 1, -1] += (n * np.exp(-z))[y, -1]
    caught = {x: fs[x][:, None] * curves[x] * n * (1 - np.exp(-z)) / z for x in fs}
    pounds, reprod = yearly(1.1 * KG / 0.45359237), 0.5 * MATURITY * KG / 1000
    predicted = {
        "L.cHL": (caught["cHL"] * pounds).sum(axis=1) / 1000,
        "L.rHB": caught["rHB"].sum(axis=1) / 1000,
        "D.rHB": caught["rHB.D"].sum(axis=1) / 1000,
        "U.cHL": (n * np.exp(-z / 2) * curves["cHL"] * pounds).sum(axis=1) / 1e6,
        "U.sTV": (n * np.exp(-0.7 * z) * curves["sTV"]).sum(axis=1) * (1 + (YEARS > 2008)),
    }
    series = {"year": YEARS, "SSB": (n * np.exp(-0.3 * z) * reprod).sum(axis=1)}
    series |= {f"F.{code}": x for code, x in fs.items()}
    for name, x in predicted.items():
        series |= {f"{name}.ob": 1.01 * x, f"{name}.pr": x, f"cv.{name}": 0.2}
    series |= {"cv.unwgted.U.sTV": 0.2, "acomp.cHL.n": 30, "acomp.rHB.n": [-99999] + [20] * 11}

    def parameter(value, phase=2):
        return [value if phase < 0 else 1, 0, 10, phase, 1, -0.5, 1, value]

    def matrix(values, ages=AGES):
        return ("matrix", pd.DataFrame(values, YEARS, ages))

    units = {"biomass": "metric tons", "ssb": "mt", "landings": "1000 lb whole"}
    return {
        "info": {"species": "Bank snapper", "units.numbers": "number fish"}
        | {f"units.{name}": unit for name, unit in units.items()},
        "parms": {"styr": 2001, "endyr": 2012, "spawn.time": 0.3, "BH.steep": 0.8},
        "parm.cons": pd.DataFrame(
            {
                "rec_sigma": parameter(0.45, -1),
                "selpar_L50_cHL1": parameter(2),
                "selpar_slope_cHL1": parameter(2, -1),
                "selpar_L50_cHL2": parameter(2.5),
                "selpar_slope_cHL2": parameter(3),
                "selpar_L51_rHB": parameter(1.5),
                "selpar_slope1_rHB": parameter(2),
                "selpar_L52_rHB": parameter(2.5),
                "selpar_slope2_rHB": parameter(1.5),
            }
        ),
        "like": {"w.L": 1, "w.U.sTV": 2},
        **{f"{k}.age": matrix(x) for k, x in {"N": n, "Z": z, "F": f, "B": n * KG / 1000}.items()},
        "size.age.fishery": {"wholewgt.cHL.lb": matrix(pounds)},
        "sel.age": {f"sel.m.{code}": matrix(x) for code, x in curves.items()},
        "comp.mats": {
            "acomp.cHL.ob": matrix(caught["cHL"]),
            "acomp.rHB.ob": matrix(caught["rHB"][:, :4], AGES[:4]),
            "lcomp.sTV.ob": matrix(n),
        },
        "t.series": pd.DataFrame(series),
        "a.series": pd.DataFrame(
            {"age": AGES, "prop.female": 0.5, "mat.female": MATURITY, "reprod": reprod}
        ),
    }


def r_text(value):
    """As ADMB2R writes it, to seven digits."""

    def vector(values):
        return "c(" + ", ".join(f"{x:.6e}" for x in values) + ")"

    if isinstance(value, tuple):
        table = value[1]
        sides = f"list({vector(table.index)}, {vector(table.columns)})"
        cells = vector(table.to_numpy().T.ravel())
        return f"structure({cells},\n.Dim = c{table.shape}, .Dimnames = {sides})"
    if isinstance(value, pd.DataFrame):
        columns = ",\n".join(f"{name} = {vector(x)}" for name, x in value.items())
        return f'structure(list({columns}), class = "data.frame")'
    if isinstance(value, dict):
        return "list(" + ",\n".join(f"{name} = {r_text(x)}" for name, x in value.items()) + ")"
    return f'"{value}"' if isinstance(value, str) else str(value)


def write(folder, files):
    folder.mkdir(exist_ok=True)
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder
