"""What a report of several results for the same pairs holds."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from expcensor._types import Floats
from expcensor.inference.methods import METHODS
from expcensor.report.content.comparisons import Described
from expcensor.report.content.digits import exp_text
from expcensor.report.content.facts import percent
from expcensor.report.content.hypotheses import compared_text
from expcensor.report.content.records import Report, cut_note
from expcensor.report.content.row_labels import levels_text

# Those facts that can name a result, the most telling first, and how each reads.
_NAMING = {
    "Model": "{}",
    "Shape": "shape {}",
    "Location": "location {}",
    "Method": "{}",
    "Compared": "{}",
    "Average": "{}",
    "Estimator": "{}",
    "Variance": "{}",
    "Alternative": "{}",
    "Margin": "margin {}",
    "Margins": "margins {}",
    "Level": "{}",
    "Response": "{}",
    "Censoring": "censoring {}",
    "Draws": "{} draws",
    "Seed": "seed {}",
}
# Each method's critical value is on a scale of its own, so none compares with another.
_LEFT_OUT = "Critical value"


def numbered(names: Sequence[str]) -> list[str]:
    """Tell repeated names apart by their place in the list."""
    counts = Counter(names)
    return [
        name if counts[name] == 1 else f"{name} {i}" for i, name in enumerate(names, 1)
    ]


def telling_names(results: Sequence[Described]) -> list[str]:
    """Name each result by the facts that set it apart from the others."""
    facts, names = list(map(_facts, results)), [""] * len(results)
    for key, form in _NAMING.items():
        parts = [form.format(each[key]) if key in each else "" for each in facts]
        longer = [", ".join(filter(None, x)) for x in zip(names, parts, strict=True)]
        if len(set(longer)) > len(set(names)):
            names = longer
    return numbered(
        [x or each.method_name for x, each in zip(names, results, strict=True)]
    )


def joint_report(results: Mapping[str, Described], lengths: Sequence[Floats]) -> Report:
    """Report several comparisons. `lengths` has each one's, for all of its rows."""
    facts = pd.DataFrame(map(_facts, results.values()), list(results), dtype=object)
    common = (facts.nunique() == 1) & facts.notna().all()
    # These apply to some methods alone.
    common |= (facts.nunique() == 1) & facts.columns.isin(["Draws", "Seed", "Variance"])
    unsaid = [key for key in facts if not common[key] and not _in_names(facts[key])]
    overview = facts[unsaid].rename(columns=str.lower).rename_axis("result")
    if np.isfinite(lengths).any():
        overview = overview.assign(**_sizes(np.array(lengths)))
    notes = attributed_notes({name: each.notes for name, each in results.items()})
    lead = next(iter(results.values()))
    if "volume" in overview:
        logs = " of the logarithms" if lead.question.operation.relative else ""
        notes.append(
            f"The volume is the product of the lengths{logs} of all the intervals."
        )
    if len(lead.frame) < len(lead.family.first):
        notes.append(cut_note(len(lead.frame), len(lead.family.first)))
    report = Report.balanced(
        "Simultaneous intervals, side by side",
        facts.loc[:, common].apply(lambda column: column.dropna().iloc[0]).to_dict(),
        [*([overview] if overview.shape[1] else []), *_pair_tables(results)],
        notes,
    )
    papers = all(METHODS[each.method_name].asymptotic for each in results.values())
    return replace(report, wide=papers)


def _facts(result: Described) -> dict[str, object]:
    level = ", ".join(filter(None, [percent(result.alpha), result.exactness]))
    facts = {"Compared": compared_text(result.question), "Level": level}
    every = facts | result.data_facts | result.method_facts
    return {key: value for key, value in every.items() if key != _LEFT_OUT}


def _in_names(values: pd.Series) -> bool:
    return all(str(value) in name for name, value in values.dropna().items())


def _sizes(lengths: Floats) -> dict[str, object]:
    with np.errstate(divide="ignore"):
        logs = np.log(lengths).sum(axis=1)
    volumes = [exp_text(x) if 700 < abs(x) < math.inf else math.exp(x) for x in logs]
    return {"mean_length": lengths.mean(axis=1), "volume": volumes}


def _pair_tables(results: Mapping[str, Described]) -> Iterable[pd.DataFrame]:
    """Yield a table for each pair, with a row for each result."""
    frames = [each.printed(each.frame) for each in results.values()]
    operation, index = next(iter(results.values())).question.operation, frames[0].index
    rows = pd.concat(frames, ignore_index=True).drop(columns="se")
    lengths = operation.lengths(rows["lower"].to_numpy(), rows["upper"].to_numpy())
    if np.isfinite(lengths).any():
        rows.insert(3, "log_length" if operation.relative else "length", lengths)
    for i, key in enumerate(index):
        *levels, pair = key if index.nlevels > 1 else [key]
        name = ": ".join(
            filter(None, [levels_text(index.names[:-1], levels, ", "), pair])
        )
        yield rows.iloc[i :: len(index)].set_axis(pd.Index(list(results), name=name))


def attributed_notes(results: Mapping[str, Sequence[str]]) -> list[str]:
    """Give each note once, with the names of its results unless it is everyone's."""
    owners = defaultdict(list)
    for name, notes in results.items():
        for note in dict.fromkeys(notes):
            owners[note].append(name)
    return [
        note if len(names) == len(results) else f"{'; '.join(names)}: {note}"
        for note, names in owners.items()
    ]
