"""All measures of a 60 s, 256 Hz pair against plain SciPy's coherence and looped Strategy Index."""

from benchmarks.timing import best_seconds
from tests.support import reference
from tests.support.trials import assess, worn_pair

TARGET_RATIO = 2.0


def main() -> None:
    pair = worn_pair(hip_share=0.05)

    def plain_scipy() -> None:
        trunk, leg = (reference.forward_acceleration(each.acc_m_s2, [1, 0, 0]) for each in pair)
        reference.band_coherence(trunk, leg, 256)
        reference.looped_strategy_index(trunk, leg, 256)

    ours_s, scipy_s = best_seconds(lambda: assess(*pair), plain_scipy)
    print(f"stancekit, all {len(assess(*pair).measures)} measures and the checks: {1000 * ours_s:.1f} ms")
    print(f"plain SciPy, coherence and Strategy Index: {1000 * scipy_s:.1f} ms")
    print(f"ratio {ours_s / scipy_s:.2f} (target: at most {TARGET_RATIO:g})")


if __name__ == "__main__":
    main()
