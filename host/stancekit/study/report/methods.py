"""A methods paragraph that states what was done to this study's data, and nothing that was not."""

from collections import Counter
from importlib.metadata import version

from stancekit.phrases import counted, some
from stancekit.study.analyses.inference import FACTORIAL, MIXED, REPEATED
from stancekit.study.data.setups import distinct, in_words, trial_setups
from stancekit.study.manifest.conditions import DESCRIPTIONS
from stancekit.study.result import Study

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


def methods_paragraph(study: Study) -> str:
    tools = f"stancekit {study.version} (SciPy {version('scipy')}, statsmodels {version('statsmodels')})"
    sentences = [*_design(study, tools), *_processing(study), *_statistics(study), *_change(study)]
    return " ".join(filter(None, sentences))


def _design(study: Study, tools: str) -> list[str]:
    dataset = study.dataset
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
        "Trials that failed a quality check were kept." * study.settings["keep_unreliable"],
        "Repeated trials were averaged for each person, visit and condition." * int(dataset.trials["repeat"].max() > 1),
    ]


def _processing(study: Study) -> list[str]:
    dataset = study.dataset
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


def _statistics(study: Study) -> list[str]:
    methods = set(study.tables["anova"]["method"]) if "anova" in study.tables else set()
    compared = len(study.dataset.visit_names) > 1 and "descriptives" in study.tables
    return [
        f"Groups and conditions were compared at {study.settings['session']}." * compared,
        *(sentence for method, sentence in _BY_METHOD.items() if method in methods),
        *(sentence for table, sentence in _BY_TABLE.items() if table in study.tables),
    ]


def _change(study: Study) -> list[str]:
    sentences = []
    if len(reliability := study.tables["reliability"]):
        sentences.append(
            f"Reliability across {reliability['across'].iloc[0]} was given as ICC(2,k) and ICC(3,1) with 95 % "
            "intervals; the SEM was the root of the residual mean square, and MDC95 = 1.96 × √2 × SEM."
        )
    if "changes" in study.tables:
        source = f" (retest data: {study.settings['retest']})" * bool(study.settings["retest"])
        sentences.append(f"A person's change was called real only beyond the MDC95 between sessions{source}.")
        if study.tables["changes"]["mdc_from"].str.contains("widened").any():
            sentences.append(
                "Where a visit had fewer trials than the retests, its error variance was scaled by their ratio."
            )
    if "percentiles" in study.tables:
        sentences.append(f"Percentiles were mid-ranks in the reference group ({study.settings['reference']}).")
    return sentences
