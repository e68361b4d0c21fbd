"""Has the real solvers read and solve a file. Each returns the optimum, or None if it says infeasible."""

import re
import shutil
import subprocess

import highspy
import pytest

from railspec.backends.writers.lp import lp_text
from railspec.backends.writers.mps import mps_text

WRITERS = {"lp": lp_text, "mps": mps_text}


def run(program, *arguments):
    if shutil.which(program) is None:
        pytest.skip(f"{program} is not installed")
    done = subprocess.run(
        [program, *map(str, arguments)], capture_output=True, stdin=subprocess.DEVNULL, timeout=60
    )
    output = (done.stdout + done.stderr).decode(errors="replace")
    assert done.returncode == 0, output
    return output


def read_by_highs(path):
    solver = highspy.Highs()
    solver.silent()
    assert solver.readModel(str(path)) == highspy.HighsStatus.kOk
    return solver


def highs(path):
    solver = read_by_highs(path)
    solver.setOptionValue("mip_rel_gap", 0.0)
    solver.run()
    if solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    assert solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return solver.getObjectiveValue()


def cbc(path):
    answer = path.with_suffix(".cbc")
    answer.unlink(missing_ok=True)
    output = run("cbc", path, "solve", "solution", answer)
    assert not re.search(r"###|Bad image|No match|[1-9]\d* errors", output), output
    verdict = answer.read_text().splitlines()[0]
    if "infeasible" in verdict.lower():
        return None
    assert verdict.startswith("Optimal"), output
    return float(verdict.split()[-1])


def glpk(path):
    answer = path.with_suffix(".glpk")
    output = run("glpsol", "--lp" if path.suffix == ".lp" else "--freemps", path, "--write", answer)
    assert "warning" not in output, output
    if re.search("HAS NO (PRIMAL |INTEGER )?FEASIBLE SOLUTION", output):
        return None
    assert re.search(r"Status: +(INTEGER )?OPTIMAL", answer.read_text()), output
    return float(re.search(r"^s .* (\S+)$", answer.read_text(), re.MULTILINE)[1])


READERS = {"highs": highs, "cbc": cbc, "glpk": glpk}


def written(graph, form, folder):
    path = folder / f"model.{form}"
    path.write_text(WRITERS[form](graph), encoding="utf-8")
    return path
