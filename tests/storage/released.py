"""Calls that the releases allow, and the numbers to compare between releases.

Run as a script with a release on the path, this records what that release stored:
`python released.py first data/format-1.pickle`. The first argument names the cases:
second for format-2-wide, third and corrected for format 3, then fourth and fifth.
"""

import pickle
import sys
from itertools import product

import numpy as np
import pandas as pd

import expcensor as ec

Model = ec.DoublyCensoredExponential
METHODS = ["bootstrap", "fiducial", "profile", "sidak"]
ALTERNATIVES = ["two-sided", "greater", "less"]


def models():
    design = ec.Design([6, 11, 25, 40], [0, 4, 1, -2], [1, 3, 0.5, 2], [0, 1, 3, 0], 2)
    data = design.sample(rng=1)
    data = data.assign(oven=data.group // 2, rack=np.where(data.group % 2, "b", "a"))
    clock = pd.DataFrame(
        {
            "t": pd.to_timedelta([1, 2, 4, 5, 7, 9, 1, 2, 6, 9, None], "h"),
            "s": [0, 1, 1, 0, 1, 0, 1, 1, 1, 1, 1],
            "g": list("aaaaaabbbbb"),
        }
    )
    return {
        "doubly": Model.from_formula("time ~ group", data, status="status"),
        "factors": Model.from_formula("time ~ oven + rack", data, status="status"),
        "progressive": Model(
            [3, 7, 9, 2, 5, 20], list("xxxyyy"), removed=[0, 2, 1] * 2
        ),
        "clock": Model.from_frame(
            clock, "t", "g", status="s", approximate=True, missing="drop", unit="min"
        ),
    }


def first_cases():
    """Return an object of each kind that the first release had, by name."""
    built = {}
    for name, model in models().items():
        comparison = ec.PairwiseComparison(model.fit("mle"), "median")
        built |= {
            f"{name} model": model,
            f"{name} fit": model.fit(),
            f"{name} design": model.fit().design,
            f"{name} comparison": comparison,
            f"{name} result": comparison.fit(variance="max", n_draws=99, rng=0),
        }
    model, design = built["doubly model"], built["doubly design"]
    families = [
        ec.PairwiseComparison(model),
        ec.PairwiseComparison(model, "quantile", q=0.1, control=[3, 1]),
        ec.PairwiseComparison(model, "scale", pairs=[(3, 0), (0, 2)]),
        ec.PairwiseComparison(model, "location", pairs="successive"),
    ]
    for i, (method, alternative) in enumerate(product(METHODS, ALTERNATIVES)):
        built[f"{method} {alternative}"] = families[i % 4].fit(
            method, alternative=alternative, alpha=0.1, n_draws=199, rng=i
        )
    small = {"n_sim": 250, "n_draws": 199, "rng": 0}
    for alternative in ALTERNATIVES:
        built[f"study {alternative}"] = ec.simulate(
            [design, built["clock design"]],
            method=METHODS,
            estimator=["unbiased", "mle"],
            variance=["sum", "max"],
            alternative=alternative,
            **small,
        )
    results = [families[0].fit(method, n_draws=99, rng=1) for method in METHODS]
    huge = ec.Design([9] * 12, 0, 1e9)
    return built | {
        "side by side": ec.SideBySide(results),
        "huge study": ec.simulate(huge, method="sidak", n_sim=5, rng=0),
        "plan": ec.sample_size(0, [1, 3], 0, 0.2, power=0.8, method="profile", **small),
        "summary": results[0].summary(),
    }


def second_cases():
    """Return those, and one of each kind that the second release added."""
    built = first_cases()
    doubly, factors = built["doubly fit"], built["factors fit"]
    cells = [(a, b) for a in (170, 180) for b in "xyz"]
    table = ec.Design([7, 9, 12, 8, 10, 15], 0, range(1, 7), 0, 2, labels=cells).sample(
        3
    )
    table[["heat", "lot"]] = table["group"].tolist()
    known = Model.from_formula(
        "time ~ heat + C(lot, levels=['z', 'y', 'x'])",
        table,
        status="status",
        location=0,
    )
    hidden = Model([3, 7, 9, 2, 5, 20], list("xxxyyy"), n_left=2, location=1)
    stopped = Model(
        [2, 5, 9, 12, 1, 3, 4, 12],
        list("aaaabbbb"),
        status=[1, 1, 1, 0] * 2,
        location=0,
        approximate=True,
    )
    many = ec.Design(range(5, 19), 1, range(1, 15)).sample(rng=2)
    questions = {
        "differences": (doubly, {}),
        "many differences": (Model(many.time, many.group), {}),
        "ratios": (doubly, {"compare": "ratio", "pairs": [(1, 0), (2, 1)]}),
        "scale ratios": (doubly, {"parameter": "scale", "compare": "ratio"}),
        "one ratio": (hidden.fit("mle"), {"compare": "ratio"}),
        "averages": (doubly, {"pairs": [(0, [1, 2, 3]), ([0, 1], [2, 3])]}),
        "factor": (known, {"factor": "lot", "compare": "ratio"}),
        "by": (known, {"factor": "lot", "by": "heat", "control": "x"}),
        "stopped ratio": (stopped, {"compare": "ratio"}),
        "stopped differences": (built["clock fit"], {}),
    }
    for i, (name, (fit, question)) in enumerate(questions.items()):
        comparison = built[f"{name} comparison"] = ec.PairwiseComparison(
            fit, **question
        )
        margins = (0.3, 3) if "compare" in question else (-4, 4)
        hypotheses = [("two-sided", None), ("equivalence", margins)]
        hypotheses.append(("less", margins[1]) if i % 2 else ("greater", margins[0]))
        for method, (alternative, value) in product(
            ["calibrated", "sidak"], hypotheses
        ):
            built[f"{name} {method} {alternative}"] = comparison.fit(
                method, alternative=alternative, value=value, n_draws=199, rng=i
            )
    small = {"n_sim": 250, "n_draws": 199, "rng": 0}
    design, ratio = known.fit().design, {"compare": "ratio", "control": cells[0]}
    built |= {
        "known model": known,
        "known fit": known.fit(),
        "known design": design,
        "hidden fit": hidden.fit("mle"),
        "stopped fit": stopped.fit(),
        "equality": factors.test_equal("median"),
        "stopped equality": stopped.fit().test_equal(),
        "named side by side": ec.SideBySide(
            {x: built[f"factor {x} two-sided"] for x in ("calibrated", "sidak")}
        ),
        "calibrated study": ec.simulate(
            [doubly.design, stopped.fit().design], method="calibrated", **small
        ),
        "study of averages": ec.simulate(
            doubly.design, pairs=[(0, [1, 2, 3]), (1, 2)], **small
        ),
        "study of margins": ec.simulate(
            design, alternative="greater", value=0.5, **ratio, **small
        ),
        "calibrated plan": ec.sample_size(
            0, [1, 3], power=0.8, known_location=True, allocation=[1, 2], **small
        ),
        "plan for length": ec.sample_size(0, [1, 2], length=2, **small),
    }
    summarised = ["known fit", "equality", "by sidak less", "named side by side"]
    for name in [*summarised, "study of margins", "plan"]:
        built[f"summary of {name}"] = built[name].summary()
    edited = built["edited summary"] = built["profile less"].summary(title="Ours")
    edited.tables[1][1][0].data = "renamed"
    edited.add_extra_txt(["A note of our own."])
    return built | {"table": doubly.summary().tables[2]}


def third_cases():
    """Return one of each kind that the third release added."""
    weibull, small = ec.DoublyCensoredWeibull, {"n_sim": 20, "n_draws": 99, "rng": 0}
    cells = [(a, b) for a in (170, 180) for b in "xy"]
    design = ec.Design([7, 9, 12, 20], 0, range(1, 5), 1, 2, labels=cells, shape=2)
    table = design.sample(rng=3)
    table[["heat", "lot"]] = table["group"].tolist()
    fleet = {"pump": list("abcd"), "hours": [3e4, 9e4, 2e4, 5e3], "n": [3, 30, 0, 1]}
    failures = {"a": [90, 410, 730], "b": [], "c": [20, 55, 130, 300, 480]}
    built = {
        f"{shape} model": weibull.from_formula(
            "time ~ heat + lot", table, status="status", shape=shape
        )
        for shape in ("common", "separate", 2)
    }
    built["totals model"] = Model.from_totals(fleet, "hours", "n", "pump")
    built["stop model"] = Model.from_samples(failures, n_right=9, stop=1e3, location=0)
    for name, model in list(built.items()):
        name = name.removesuffix(" model")
        built[f"{name} fit"] = model.fit()
        built[f"{name} test"] = model.fit().test_equal()
        for compare in ("difference", "ratio"):
            comparison = ec.PairwiseComparison(model, compare=compare)
            built[f"{name} {compare}"] = comparison.fit(n_draws=99, rng=0)
    questions = {
        "survival": {"parameter": "survival", "t": 1},
        "geometric": {"compare": "ratio", "factor": "lot"},
        "interaction": {"compare": "ratio", "by": "heat", "interaction": True},
        "mixture": {"compare": "ratio", "pairs": [(cells[0], cells[1])]},
    }
    for name, question in questions.items():
        comparison = ec.PairwiseComparison(built["common fit"], **question)
        built[f"{name} question"] = comparison
        built[f"{name} answer"] = comparison.fit(n_draws=99, rng=0)
    return built | {
        "many draws": built["survival question"].fit(n_draws=20_000, rng=0),
        "Weibull design": design,
        "stop study": ec.simulate(ec.Design([9, 12], 0, [1, 2], stop=1), **small),
        "Weibull study": ec.simulate(design, **small),
        "plan for all": ec.sample_size(0, [1, 3, 9], power=0.5, detect="all", **small),
        "Weibull summary": built["interaction answer"].summary(digits=3),
    }


def corrected_cases():
    """Return what the third release got wrong, which must open and say so."""
    lots, status = list("aaaaaabbbbbb"), [1, 0, 1, 1, 0, 1] * 2
    hours = [12, 18, 30, 41, 50, 70, 20, 26, 55, 64, 70, 90]
    fit = ec.DoublyCensoredWeibull(hours, lots, status=status, approximate=True).fit()
    failures = {"a": [90, 410, 730], "b": []}
    stopped = Model.from_samples(failures, n_right=9, stop=1e3, location=0)
    few = {"n_draws": 999, "rng": 0}
    return {
        "staggered fit": fit,
        "staggered ratio": ec.PairwiseComparison(fit, compare="ratio").fit(**few),
        "open survival": ec.PairwiseComparison(stopped, "survival", t=500).fit(**few),
    }


def fourth_cases():
    """Return one of each kind that the fourth release added."""
    lognormal, few = ec.DoublyCensoredLognormal, {"n_draws": 99, "rng": 0}
    readouts = {"lot": list("aaabbb"), "t": [1, 2, 4] * 2, "n": [2, 5, 3, 6, 7, 4]}
    limits = {"a": ["<1", "<1", 2, 3.5], "b": [2, 6, 9, ">20"], "c": ["<1"] * 3}
    inspected = readouts, "t", "n", "lot"
    models = {
        "lognormal": lognormal.from_formula(
            "strength ~ gauge", ec.datasets.load_jute()
        ).censor(0, 20),
        "limits": lognormal.from_samples(limits),
        "inspected Weibull": ec.DoublyCensoredWeibull.from_inspections(
            *inspected, n=20
        ),
        "inspected exponential": Model.from_inspections(*inspected, n=20, location=0),
    }
    built = {}
    for name, model in models.items():
        built[f"{name} model"], built[f"{name} fit"] = model, model.fit()
        built[f"{name} test"] = model.fit().test_equal()
        built[f"{name} answer"] = ec.PairwiseComparison(model).fit(**few)
    for compare in ("difference", "ratio"):
        rates = ec.PairwiseComparison(
            models["inspected exponential"], "rate", compare=compare
        )
        built[f"{compare} of rates"] = rates.fit(**few)
    design = ec.Design(
        20, 0, [1, 2], shape=1, distribution="lognormal", inspections=[1, 2, 3]
    )
    fits = built["inspected Weibull fit"], built["inspected exponential fit"]
    return built | {
        "early exits": Model([3, 7, 9, ">1"]),
        "models side by side": ec.SideBySide(fits),
        "inspected design": design,
        "inspected study": ec.simulate(design, n_sim=20, **few),
        "summary of a quantile": fits[0].summary(q=0.1),
    }


def fifth_cases():
    """Return one of each kind that the fifth release added."""
    free, few = ec.DoublyCensoredNonparametric, {"n_draws": 99, "rng": 0}
    values = {"a": ["<1", "<1", 2, 3.5, 4, 7], "b": [2, 6, 9, 11, 20, ">20"]}
    model, hours = free.from_samples(values), {150: [21, 33, 47], 180: [5, 8], 210: [2]}
    stressed = ec.DoublyCensoredWeibull.from_samples(hours, n_right=2)
    return {
        "free model": model,
        "free fit": model.fit(),
        "free test": free.from_samples(hours).fit().test_equal(),
        "free medians": ec.PairwiseComparison(model, "median").fit(**few),
        "free survival": ec.PairwiseComparison(model, "survival", t=5).fit(**few),
        "upper limit": ec.DoublyCensoredLognormal.from_samples(values).fit(),
        "regression": stressed.regress("arrhenius(group)"),
    }


def numbers(thing):
    """Return what a user can read from `thing`, as plain lists."""
    if isinstance(thing, ec.Design):
        return [
            list(getattr(thing, x)) for x in ["n", "location", "scale", "left", "right"]
        ]
    if hasattr(thing, "censor"):
        is_free = "Nonparametric" in type(thing).__name__
        return numbers(thing.fit() if is_free else thing.fit("mle"))
    if isinstance(thing, ec.PairwiseComparison):
        return numbers(thing.fit(n_draws=99, rng=0))
    if not hasattr(thing, "summary_frame"):
        return []
    # Later releases may add columns.
    frame = thing.summary_frame()
    added = ("power_all", "power_any", "power_se")
    frame = frame.loc[:, [name not in added for name in frame]]
    if isinstance(thing, ec.SimulationResults):
        frame = frame.drop(columns=["method", "estimator", "variance", "volume"])
    if isinstance(thing, ec.PairwiseComparisonResults):
        frame = frame.join(thing.conf_int(0.2).add_suffix("_80"))
        frame["critical"] = thing.critical_value()
    return frame.to_numpy(float).tolist()


def texts(summary):
    return summary.as_text(), summary.as_csv()


if __name__ == "__main__":
    cases = globals()[f"{sys.argv[1]}_cases"]
    record = {name: {"fresh": pickle.dumps(x)} for name, x in cases().items()}
    for name, thing in cases().items():
        record[name]["numbers"] = numbers(thing)
        if hasattr(thing, "as_csv"):
            record[name]["texts"] = texts(thing)
        str(thing)
        record[name]["viewed"] = pickle.dumps(thing, protocol=2)
    with open(sys.argv[2], "wb") as file:
        pickle.dump(record, file)
