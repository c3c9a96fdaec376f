import math
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from prioq_sym import NonPreemptive, plot

LAW = ["mm1", "pmf", "arrival=1", "service=3"]


@pytest.mark.parametrize("suffix, start", [("png", b"\x89PNG"), ("svg", b"<?xml"), ("PDF", b"%PDF")])
def test_each_format_is_written_with_the_same_bytes_each_time(prioq, suffix, start):
    for name in ("first", "second"):
        assert prioq("plot", *LAW, "n=0:5", "-o", f"{name}.{suffix}").status == 0
    assert Path(f"first.{suffix}").read_bytes().startswith(start)
    assert Path(f"first.{suffix}").read_bytes() == Path(f"second.{suffix}").read_bytes()


def test_curves_hold_the_values_and_are_labelled():
    with pytest.warns(UserWarning, match="3 points have no value"):
        (axes,) = plot("mm1", "mean", arrival="3,1,2,0", service="2,3").axes
    slow, fast = axes.lines
    np.testing.assert_allclose(slow.get_xydata(), [[0, 0], [1, 1], [2, np.nan], [3, np.nan]])
    np.testing.assert_allclose(fast.get_ydata(), [0, 0.5, 2, np.nan])
    assert (axes.get_xlabel(), axes.get_ylabel(), fast.get_label()) == ("arrival", "mean", "service = 3")


def test_the_log_scale_reaches_below_the_doubles():
    (axes,) = plot("mm1", "pmf", arrival=1, service=10, n="0:2000:500", log=True, output="tail.png").axes
    np.testing.assert_allclose(axes.lines[0].get_ydata(), math.log10(0.9) - np.arange(0, 2001, 500))
    assert "$10^{-2000}$" in [label.get_text() for label in axes.get_yticklabels()]


def test_values_that_would_all_underflow_are_not_drawn_as_zero():
    with pytest.warns(UserWarning, match="logarithmic"):
        (axes,) = plot("mm1", "pmf", arrival=1, service=10, n="900:901", output="tail.png").axes
    assert axes.lines[0].get_ydata()[0] == pytest.approx(math.log10(0.9) - 900)
    for tick, label in zip(axes.get_yticks(), axes.get_yticklabels(), strict=True):
        factor, _, power = label.get_text().strip("$}").rpartition("10^{")
        assert math.log10(float(factor.removesuffix("\\times") or 1)) + int(power) == pytest.approx(tick)


def test_contours_of_a_joint_law_lie_where_its_values_do():
    queue = NonPreemptive(arrival=["1/2", "2/5"], service=1)
    axes, bar = plot(queue, "queue-pmf", n="0:12,0:30", log=True).axes
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("number at level 1", "number at level 2")
    assert bar.get_ylabel() == "queue-pmf"
    filled = axes.collections[0]
    for state in ([2, 25], [11, 3], [6, 12]):
        band = np.searchsorted(filled.levels, math.log10(queue.queue_pmf(n=state))) - 1
        assert filled.get_paths()[band].contains_point(state)


def test_labels_stay_text(prioq):
    hostile = r"$\nosuch{ </text><script> --> $"
    labels = ["--title", hostile, "--xlabel", hostile, "--ylabel", hostile]
    assert prioq("plot", *LAW, "n=0:5", *labels, "-o", "law.svg").status == 0
    assert not [node for node in ElementTree.parse("law.svg").iter() if node.tag.endswith("script")]


@pytest.mark.parametrize(
    "words, cause",
    [
        ("n=1 -o a.png", "needs a range"),
        ("n=0:5 -o a.gif", ".png, .svg or .pdf"),
        ("n=0:5", "-o"),
        ("n=0:50 t=1:40 -o a.png", "40 curves"),
        ("n=0:5000000 -o a.png", "limit"),
        ("n=0:5 --contour -o a.png", "two swept"),
        ("n=0:5 --along t -o a.png", "unknown swept setting"),
        ("n=1 s=1+1j,2+3j -o a.png", "cannot be laid"),
        ("n=1:5 t=0 --log -o a.png", "no value is positive"),
        ("n=0:5 axes=1 -o a.png", "not a setting"),
    ],
)
def test_bad_plots_are_refused(prioq, tmp_path, words, cause):
    result = prioq("plot", *LAW, *words.split())
    assert (result.status, result.err.count("\n"), list(tmp_path.iterdir())) == (2, 1, [])
    assert cause in result.err
