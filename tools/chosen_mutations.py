"""Make some one-line changes that would give a plausible but wrong result, and fail unless the tests notice each.

mutmut makes none of them: it drops no factor, and leaves cached functions, the checks and the command line alone.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

# For some tests, the changes that they must notice: what goes wrong, the module, and its text before and after.
CHANGES = {
    "tests/calibration/test_format_constants.py": [
        ("γ_M* is inverted", "calibration/en1990", "model.nominal_over_mean / r_d", "r_d / model.nominal_over_mean"),
        ("SGST drops F_m", "calibration/sgst", "self.m_m * self.f_m * s.p_m", "self.m_m * s.p_m"),
        ("SGST drops φ_1", "calibration/sgst", "self.phi_1 * resistance_factor", "resistance_factor"),
    ],
    "tests/calibration/test_intervals.py::test_bins_err_independently_so_four_alike_halve_the_interval": [
        ("All bins share their draws", "calibration/intervals", "default_rng([seed, index])", "default_rng([seed, 0])"),
    ],
    "tests/pipeline/test_stages.py": [
        ("A table's where filters nothing", "pipeline/read/selection", 'table.where or "" if table else ""', '""'),
        ("γ_b uses the wrong k_R", "calibration/factors", "(gamma_name, phi, k_r)", "(gamma_name, phi, self.sgst.k_r[0])"),
        ("A negative φ is kept", "calibration/factors", "if not row[name] > 0 or (weighting", "if (weighting"),
    ],
    "tests/pipeline/test_shown_intervals.py -k cannot_judge": [
        ("The trend test ignores series", "pipeline/checks/diagnostics", "p.tests.ratio[rows], series)", "p.tests.ratio[rows])"),
    ],
    "tests/pipeline/test_shown_intervals.py -k well_below": [
        ("No hidden bin is warned of", "pipeline/checks/cautions", "if _hides_a_bin(table)", "if False"),
    ],
    "tests/cli/test_diff.py -k run_again": [
        ("A study is current with other source code", "publish/manifest", "code.hexdigest()", '""'),
        ("A study is current with other summaries", "pipeline/read/summaries", "context.inputs[path] = grid.sha256", "pass"),
        ("A study is current with other --data", "cli/commands", '"data": data, ', ""),
        ("A study is current with other reading options", "cli/keys", "keys | given(arguments, READING)", "keys"),
    ],
}  # fmt: skip


def exit_code(tests: str, source: Path) -> int:
    """Return pytest's exit code for some tests on a copy of the source."""
    command = [sys.executable, "-B", "-m", "pytest", "-x", "-p", "no:cacheprovider", *tests.split()]
    return subprocess.run(
        command, env=os.environ | {"PYTHONPATH": str(source)}, capture_output=True
    ).returncode


def is_noticed(tests: str, source: Path, module: str, before: str, after: str) -> bool:
    """Return whether some tests fail with a change, which is then undone."""
    path = source / "phical" / f"{module}.py"
    text = path.read_text(encoding="utf-8")
    if text.count(before) != 1:
        sys.exit(f"{module}.py no longer holds `{before}` exactly once: update {__file__}.")
    path.write_text(text.replace(before, after), encoding="utf-8")
    failed = exit_code(tests, source) == 1
    path.write_text(text, encoding="utf-8")
    return failed


def main() -> None:
    noticed = {}
    with tempfile.TemporaryDirectory() as folder:
        source = shutil.copytree("src", Path(folder, "src"))
        for tests, changes in CHANGES.items():
            if exit_code(tests, source):
                sys.exit(f"pytest {tests} fails with no change.")
            noticed |= {name: is_noticed(tests, source, *change) for name, *change in changes}
    print(f"chosen changes: {sum(noticed.values())} of {len(noticed)} killed")
    if missed := [f"Survived: {name}" for name, killed in noticed.items() if not killed]:
        sys.exit("\n".join(missed))


if __name__ == "__main__":
    main()
