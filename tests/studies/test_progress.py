"""Long studies count their steps, and a callback that knows only strings still gets strings."""

import pytest

import phical

PLATE = """kind = "plate"
title = "A plate"
[plate]
width_mm = 500
fy_mpa = 235
r = [0.3]
terms = 2
[sweep]
r = [0.1, 0.2]
epsilon = [0.001, 0.002, 0.003, 0.004, 0.005]
"""


@pytest.mark.parametrize("study", ["limit_state", "plate"])
def test_steps_count_up_to_their_total(workspace, study):
    (workspace / "pipelines" / "plate.toml").write_text(PLATE)
    lines = []
    phical.run_study(f"pipelines/{study}.toml", report=False, progress=lines.append)
    assert len(lines) > 1
    assert all(isinstance(line, str) for line in lines)
    assert [(line.done, line.total) for line in lines] == [(i, len(lines)) for i in range(len(lines))]
