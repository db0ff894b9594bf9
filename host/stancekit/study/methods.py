"""A methods paragraph that states what was done to this study's data, and nothing that was not."""

from collections import Counter
from collections.abc import Mapping
from importlib.metadata import version
from typing import Any

import pandas as pd

from stancekit.files.manifests.conditions import DESCRIPTIONS
from stancekit.model.phrases import counted, some
from stancekit.study.analyses.inference import FACTORIAL, MIXED, REPEATED
from stancekit.study.data.dataset import Dataset
from stancekit.study.data.setups import distinct, in_words, trial_setups

Frames = Mapping[str, pd.DataFrame]
Settings = Mapping[str, Any]

_BY_METHOD = {
    MIXED: (
        "Groups and conditions were tested with a linear mixed model on each person's condition means, with a random "
        "level per person and, where surface and vision were crossed, a random response to each (type III F tests "
        "with between-within degrees of freedom and the Greenhouse-Geisser correction)."
    ),
    FACTORIAL: (
        "Following Noamani 2020, a type III factorial ANOVA and the Kruskal-Wallis test were also run, with "
        "Bonferroni-adjusted t and Dunn comparisons; these take a person's conditions as independent."
    ),
    REPEATED: (
        "Following Baston 2014, a repeated-measures ANOVA on the people with every condition was followed by "
        "Tukey-Kramer comparisons, each pair of conditions with its own error term."
    ),
}
_BY_TABLE = {
    "assumptions": "The Kolmogorov-Smirnov (Lilliefors) and Levene tests chose between ANOVA and Kruskal-Wallis.",
    "descriptives": "Quartiles were interpolated linearly.",
    "effect_sizes": "Cohen's d used the pooled standard deviation, between conditions too.",
    "rank_tests": "Wilcoxon signed-rank and rank-sum tests were Bonferroni-adjusted within each measure.",
    "correlations": "Associations with age and clinical scores used Spearman's rho.",
    "group_comparisons": "The groups' make-up was compared by rank tests and Pearson's chi-square.",
    "regression": "Following Whitney 2011, COP was regressed on acceleration, with age as a covariate where known.",
    "dn_tests": (
        "D_N curves were started on the side with the lower value at heel strike, smoothed by LOESS over 10 % of the "
        "cycle, and compared by pointwise Welch tests, Bonferroni-adjusted for the number of comparisons."
    ),
    "spm_curves": "CoM curves were compared with the baseline by non-parametric, paired, two-tailed SPM (spm1d).",
    "anova": "Tests were two-sided at 0.05, without adjustment for the number of measures.",
}


def methods_paragraph(dataset: Dataset, tables: Frames, settings: Settings, release: str) -> str:
    tools = f"stancekit {release} (SciPy {version('scipy')}, statsmodels {version('statsmodels')})"
    sentences = [
        *_design(dataset, settings, tools),
        *_processing(dataset),
        *_statistics(dataset, tables, settings),
        *_change(tables, settings),
    ]
    return " ".join(filter(None, sentences))


def _design(dataset: Dataset, settings: Settings, tools: str) -> list[str]:
    sizes = some((f"{group}: n = {count}" for group, count in Counter(dataset.group_of).items()), 12)
    codes = dataset.conditions.codes
    conditions = "; ".join(DESCRIPTIONS[codes[each]] if each in codes else each for each in dataset.conditions.labels)
    unused = Counter(dataset.trials["status"][~dataset.usable["used"]])
    return [
        f"{counted(len(dataset.trials), 'trial')} of {counted(len(dataset.group_of), 'person', 'people')}"
        + f" ({sizes})" * (len(dataset.groups) > 1)
        + f" in {counted(len(dataset.conditions.labels), 'condition')}"
        + f" ({conditions}) and {counted(len(dataset.visit_names), 'visit')} were analysed with {tools}.",
        f"Trials left out: {', '.join(f'{count} {status}' for status, count in unused.items())}." * bool(unused),
        "Trials that failed a quality check were kept." * settings["keep_unreliable"],
        "Repeated trials were averaged for each person, visit and condition." * int(dataset.trials["repeat"].max() > 1),
    ]


def _processing(dataset: Dataset) -> list[str]:
    ran = {kind for outcomes in dataset.outcomes.values() for kind in outcomes}
    settings = distinct(trial_setups(dataset).values())
    stated = [f"{name}: {in_words(values)}" for name, values in settings.items() if not name.startswith("height")]
    scored = any(name.endswith("equilibrium_score") for name in dataset.measures)
    return [
        f"The recordings' settings were these ({'; '.join(stated)})."
        if ran
        else "The measures were taken from a ready table.",
        *(kind.methods for kind in dataset.kinds if kind.name in ran),
        "The equilibrium score was 100 (1 − range of the COM's sway angle / 12.5°), and 0 for a fall." * scored,
    ]


def _statistics(dataset: Dataset, tables: Frames, settings: Settings) -> list[str]:
    methods = set(tables["anova"]["method"]) if "anova" in tables else set()
    compared = len(dataset.visit_names) > 1 and "descriptives" in tables
    return [
        f"Groups and conditions were compared at {settings['session']}." * compared,
        *(sentence for method, sentence in _BY_METHOD.items() if method in methods),
        *(sentence for table, sentence in _BY_TABLE.items() if table in tables),
    ]


def _change(tables: Frames, settings: Settings) -> list[str]:
    sentences = []
    if len(reliability := tables["reliability"]):
        sentences.append(
            f"Reliability across {reliability['across'].iloc[0]} was given as ICC(2,k) and ICC(3,1) with 95 % "
            "intervals; the SEM was the root of the residual mean square, and MDC95 = 1.96 × √2 × SEM."
            + " Both hold for a single trial."
            * (reliability["across"].iloc[0] == "trials")
        )
    if "changes" in tables:
        source = f" (retest data: {settings['retest']})" * bool(settings["retest"])
        sentences.append(f"A person's change was called real only beyond the MDC95 between sessions{source}.")
        if tables["changes"]["mdc_from"].str.contains("widened").any():
            sentences.append(
                "Where a visit had fewer trials than the retests, its error variance was scaled by their ratio."
            )
    if "percentiles" in tables:
        sentences.append(f"Percentiles were mid-ranks in the reference group ({settings['reference']}).")
    return sentences
