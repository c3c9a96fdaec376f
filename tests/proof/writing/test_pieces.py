from prioq_sym.proof.writing.formulas import Shown


def test_a_formula_wraps_only_at_its_outermost_joints():
    latex = r"x_{a,\ b} > 0,\ \left\{p,\ q\right\} \rightarrow 1 \quad\wedge\quad y = 2"
    assert Shown("", latex).pieces() == [
        r"x_{a,\ b} > 0,",
        r"\left\{p,\ q\right\} \rightarrow 1",
        r"\quad\wedge\quad y = 2",
    ]
