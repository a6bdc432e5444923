"""Many plate analyses at a time, in this process and on workers."""

import multiprocessing
import os
import subprocess
import sys

import pytest

from phical.errors import AnalysisError
from phical.mechanics.plate import Plate, Solver, batch, load_path, load_paths, path

PLATES = [Plate(1.2, 0.1), Plate(1.6, 0.2), Plate(1.2, 0.1)]


def test_each_plate_is_analysed_once_for_each_refinement(monkeypatch):
    seen = []
    monkeypatch.setattr(batch, "_strengths", lambda lot, terms: [seen.append((p, terms)) or p.r for p in lot])
    with Solver(workers=1) as solver:
        assert solver.strengths(PLATES).tolist() == solver.strengths(PLATES).tolist() == [1.2, 1.6, 1.2]
        assert solver.strengths([]).size == 0
        solver.strengths(PLATES[:1], terms=4)
    assert seen == [(PLATES[0], 3), (PLATES[1], 3), (PLATES[0], 4)]


def test_plates_solved_together_take_the_paths_that_they_take_alone(monkeypatch):
    monkeypatch.setattr(path, "_STRAINS", 1100)  # two at a time, so that the third waits for a place
    plates = [*PLATES, Plate(0.4, 0.2), Plate(1.2, 0.1, edges="straight"), Plate(1.2, 0.1, nu=0.1)]
    for plate, found in zip(plates, load_paths(plates, terms=2), strict=True):
        assert found.stress == pytest.approx(load_path(plate, terms=2).stress, abs=1e-10)


def test_workers_give_the_same_strengths_and_a_lost_one_is_an_error(monkeypatch):
    monkeypatch.setattr(batch, "_LOT", 1)
    main, environment, others = (
        sys.modules["__main__"],
        dict(os.environ),
        set(multiprocessing.active_children()),
    )
    with Solver(workers=2) as solver:
        assert solver.strengths(PLATES).tolist() == pytest.approx(
            [load_path(plate).strength for plate in PLATES], rel=1e-12
        )
        assert (sys.modules["__main__"], dict(os.environ)) == (main, environment)
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()
        with pytest.raises(AnalysisError, match="Set workers = 1"):
            solver.strengths([Plate(1.0, 0.1), Plate(1.0, 0.2)])
    assert set(multiprocessing.active_children()) <= others


def test_a_script_with_no_main_guard_is_not_run_again(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import multiprocessing\n"
        "from phical.mechanics.plate import Plate, Solver\n"
        "print('started')\n"
        "with Solver(workers=2) as solver:\n"
        "    found = solver.strengths([Plate(0.1 + i / 1000, 0.0) for i in range(100)], terms=2)\n"
        "    print(round(found.min(), 3), len(multiprocessing.active_children()))\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=120, check=False)
    assert (done.stdout, done.stderr) == ("started\n1.0 2\n", "")
