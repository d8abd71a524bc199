"""`python -m tests.published` rewrites docs/published.md: each published figure beside ours."""

import numpy as np

import resources
from engine import load_design, synthesize
from engine.analysis.pattern import local_maxima
from tests.support import ROOT

PAGE = ROOT / "docs" / "published.md"
INTRODUCTION = """# Published figures

Each paper's figures stand beside ours, computed from the designs in the Examples menu. The command `python -m
tests.published` writes this page, and a test keeps it current. Nothing is tuned to meet a printed number.
"""
SLS = """## Steerable least squares

J. Chen, Y. Yin and Y. Jiao, "A steerable least square approach for pattern synthesis", Progress In Electromagnetics
Research M 59 (2017). Levels are in dB and read at whole degrees, as the paper reads them. Its figures need element 1
as the phase origin, and 20·log₁₀ where its text says 10. "Null" is the deepest point of the sector; the window
reports the worst point, on continuous angle, which is much higher.
"""
SLS_NOTES = """The rows with l = 0 and m ≥ 1 are not reproduced, nor is l = 3 of example 1. The paper gives the first
sidelobe and we give the highest, which with a null sector need not be the same lobe. Example 4 with l = 1 is
superdirective, which the paper does not mention. The default phase origin here is the centre, which gives lower
sidelobes than element 1.
"""
EIGEN = """## Eigenvalue decomposition

J. Chen and Y. Yin, "Eigenvalue decomposition approach for beampattern synthesis". The paper reports that the fit
improves with l and prints no error, so the table gives our fit error. The projector has the eigenvalue 1 once for
each element, so "the eigenvector" is not defined; we take the one nearest the target. In that form the fit of
examples 1 and 2 improves with l but never reaches the target, and example 3 fails. The refined form re-estimates the
phases that the paper's equation 10 leaves free.
"""
CF = """## Correction factor

M. G. H. Alijani and M. H. Neshati, "Development a new technique based on least square method to synthesize the
pattern of equally space linear arrays", International Journal of Engineering B 32(11) (2019), table 1. M is the
number of samples. We use the conjugate transpose where its equation 8 has the plain one; any M ≥ N then recovers a
realisable target, so CF = 1 does better than the paper shows. Dynamic ranges differ because the paper does not define
its targets fully, and because we take the least-norm answer where the samples leave a choice.
"""
TEMPLATES = """## Hypergeometric templates

L. Tu and B. P. Ng, "Flexible array beampattern synthesis using hypergeometric functions". The directivities of its
table 1 lie 0.02 dB under the exact ones, and its equation B1 lacks a factor of 2.
"""
# Example, then l, m, the published sidelobe and the published null.
SLS_FIGURES = {
    "1-uniform": [
        *((l, 0, level, None) for l, level in enumerate([-9.8, -16.3, -25.9, -30.0, -29.6, -28.9])),
        *((0, m, level, None) for m, level in enumerate([-12.5, -13.0, -13.4, -13.7, -13.9], 1)),
    ],
    "2-null-sector": [
        (1, 0, -18.3, -67),
        (2, 0, -30.3, -102),
        (3, 0, -30.1, -136),
        (4, 0, -29.7, -177),
        (5, 0, -29.6, -206),
    ],
    "3-l-and-m": [
        (1, 1, -18.7, -69.8),
        (2, 2, -30.9, -104),
        (3, 3, -30.9, -137.8),
        (4, 4, -30.6, -178.3),
        (5, 5, -30.5, -207.1),
    ],
    "4-three-spacings": [
        (0, 0, -9.8, -25),
        (1, 0, -15.2, -59),
        (2, 0, -21.2, -89),
        (3, 0, -26.2, -118),
        (4, 0, -28.1, -161),
        (0, 1, -12.1, None),
        (0, 2, -14.0, None),
        (0, 3, -15.1, None),
        (1, 1, None, -61.5),
        (2, 2, None, -95),
        (3, 3, None, -120),
        (4, 4, None, -165),
    ],
}
CF_FIGURES = [(31, 1.0), (16, 69.1), (14, 12.04), (20, 45.1), (48, 1000), (20, 27.5), (32, 4.1)]
# Example, then the published u, directivity and beam efficiency.
TEMPLATE_FIGURES = {
    "01-": (None, 13.95, 99.89), "02-": (1.115, None, None), "03-": (1.0149, 13.74, 99.97), "04-": (None, 9.565, 99.97),
    "05-": (None, 9.526, 99.98), "06-": (None, 9.460, 99.98), "07-": (None, 9.374, 99.99),
}  # fmt: skip


def example(paper, name, **method):
    (path,) = resources.EXAMPLES.glob(f"{paper}-*/{name}*.toml")
    return synthesize(load_design(path).edited({f"method.{key}": value for key, value in method.items()}))


def table(headers, rows):
    lines = [headers, ["---"] * len(headers), *rows]
    return "".join("| " + " | ".join("" if cell is None else str(cell) for cell in line) + " |\n" for line in lines)


def depth(level):
    """Under −220 dB the digits are rounding noise."""
    return f"{level:.0f}" if level > -220 else "< -220"


def sls_table():
    rows = []
    for name, figures in SLS_FIGURES.items():
        for l, m, sidelobe, null in figures:
            levels = example(4, name, l=l, m=m).level_db(np.arange(181))
            highest = np.sort(levels[local_maxima(levels)])[-2]
            rows.append([name[0], l, m, sidelobe, f"{highest:.1f}", null, null and depth(levels[127:134].min())])
    return table(["Example", "l", "m", "Sidelobe, published", "Ours", "Null, published", "Ours"], rows)


def eigen_table():
    rows = []
    for name in "123":
        results = [example(5, name, refine=False, l=l) for l in range(5)] + [example(5, name)]
        rows.append([name, *(f"{result.metrics.fit_error:.2f}" for result in results)])
    published, refined = (example(5, "3", refine=refine) for refine in (False, True))
    return table(["Example", *(f"l = {l}" for l in range(5)), "Refined"], rows) + (
        f"\nExample 3 is published with -79 dB at 116°. We find {published.level_db(116):.0f} dB there with l = 4, and "
        f"at most {refined.metrics.null_levels_db[0]:.0f} dB over\nthe whole sector when refined.\n"
    )


def cf_table():
    rows = []
    for number, (samples, ratio) in enumerate(CF_FIGURES, 1):
        result = example(6, str(number))
        spread = result.metrics.dynamic_range_db
        ours = f"{10 ** (spread / 20):.3g}" if spread is not None and spread < 80 else "over 10,000"
        rows.append(
            [result.design.title, result.details["correction_factor"], samples, result.details["samples"], ratio, ours]
        )
    return table(["Example", "CF", "M, published", "Ours", "Dynamic range ratio, published", "Ours"], rows)


def template_table():
    rows = []
    for name, (u, directivity, efficiency) in TEMPLATE_FIGURES.items():
        result = example(7, name)
        ours = (
            f"{result.details['u']:.4f}",
            f"{result.metrics.directivity_dbi:.3f}",
            f"{100 * result.metrics.beam_efficiency:.2f}",
        )
        rows.append([result.design.title, u, ours[0], directivity, ours[1], efficiency, ours[2]])
    nulled = [example(7, name) for name in ("08-", "09-", "10-", "11-")]
    headers = ["Example", "u, published", "Ours", "dBi, published", "Ours", "Beam efficiency %, published", "Ours"]
    return (
        f"{table(headers, rows)}\nIts figures 7 to 10 show nulls in a -40 dB pattern and print no numbers. Ours:\n\n"
        + table(
            ["Example", "Worst null (dB)", "Sidelobe (dB)"],
            [
                [r.design.title, depth(max(r.metrics.null_levels_db)), f"{r.metrics.peak_sidelobe_db:.2f}"]
                for r in nulled
            ],
        )
    )


def page():
    return "\n".join(
        [INTRODUCTION, SLS, sls_table(), SLS_NOTES, EIGEN, eigen_table(), CF, cf_table(), TEMPLATES, template_table()]
    )


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
