"""Options, exit codes, and what goes to which stream."""

import json
import os
import pty
import resource
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from program import PAIR, TRIPLET, ROOT, agree, spheres

TEXT = ("electrolyte:\n  salt: 40 µM\nmacroion:\n  radius: 500 Å\n  charge: -700\n"
        "geometry:\n  shape: pair\n  separation: 150\n")
EXACT = {"value": 84.605377, "error": 1e-6}


def test_help_and_version(program):
    assert "--set KEY=VALUE" in program.call("--help").stdout
    assert program.call("--version").stdout.startswith("ioncloud 0.")


@pytest.mark.parametrize("arguments, words", [
    ([], "a command is needed"), (["solve", "run.yaml"], "'run' or 'check'"),
    (["run"], "run file is missing"), (["run", "absent.yaml"], "absent.yaml: cannot open"),
    (["run", "run.yaml", "--jsno"], "--jsno"), (["run", "run.yaml", "-o"], "must follow -o"),
    (["run", "run.yaml", "-ksp_type", "none_such"], "none_such")])
def test_a_wrong_command_line_is_refused(program, arguments, words):
    program.write(PAIR)
    process = program.call(*arguments)
    assert (process.returncode, process.stdout) == (2, "")
    assert words in process.stderr
    assert not (program.directory / "results").exists()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_a_run_file_from_windows_gives_the_same_job(program, encoding):
    clean = program.call("check", program.write(TEXT.encode()))
    saved = program.call("check", program.write(TEXT.replace("\n", "\r\n").encode(encoding)))
    assert saved.returncode == 0
    assert saved.stdout.splitlines()[:-1] == clean.stdout.splitlines()[:-1]


def test_check_reports_the_scales_and_writes_nothing(program):
    report = json.loads(program.call("check", program.write(PAIR), "--json").stdout)
    assert report["debye_length"] == pytest.approx(48.10, abs=0.01)
    assert report["surface_coupling"] == pytest.approx(0.714**2 * 700 / (2 * 50**2))
    assert report["scheme"] == "axisymmetric" and 0 < report["memory"] < report["memory_free"]
    report = json.loads(program.call("check", program.write(TRIPLET), "--json").stdout)
    assert report["scheme"] == "grid" and min(report["grid"]) > 6
    assert 0 < report["memory"] < report["memory_free"]
    assert os.listdir(program.directory) == ["run.yaml"]


def test_strong_coupling_is_warned_of(program):
    assert program.run(PAIR).stderr == ""
    ions = [{"valence": 3, "concentration": "10 uM"}, {"valence": -1, "concentration": "30 uM"}]
    process = program.run(PAIR | {"electrolyte": {"ions": ions}}, "--force")
    assert process.returncode == 0 and "mean-field" in process.stderr


def test_petsc_options_work_and_leave_the_json_alone(program):
    process = program.run(PAIR, "--json", "-snes_monitor", "-log_view", "-ksp_type", "minres",
                          "-ksp_norm_type", "preconditioned", "-snes_moniter")
    assert agree(json.loads(process.stdout)["points"][0]["interaction"], EXACT)
    assert "SNES Function norm" in process.stderr and "SNESSolve" in process.stderr
    assert process.stderr.count("no use of the option") == 1 and "-snes_moniter" in process.stderr


def test_a_failed_solve_gives_no_number_and_the_scan_goes_on(program):
    job = PAIR | {"geometry": {"shape": "pair", "separation": [102, 900]}, "compute": ["fields"]}
    failed, far = program.solve(job, "-snes_max_it", 1, status=3)
    assert not failed["converged"] and "Newton" in failed["reason"]
    assert failed["interaction"] == failed["free_energy"] == {"value": None, "error": None}
    assert far["converged"]
    assert [path.name for path in program.output.glob("fields/cloud*")] == ["cloud_0001.vtr"]
    assert "FAILED" in program.run(job, "-snes_max_it", 1).stdout


def test_a_fixed_mesh_has_an_error_bar_and_may_miss_the_tolerance(program):
    coarse, = program.solve(PAIR | {"mesh": "coarse", "accuracy": {"tolerance": 1e-6}}, status=3)
    fine, = program.solve(PAIR | {"mesh": "meshes/fine.yaml"})
    assert not coarse["converged"] and "finer mesh" in coarse["reason"]
    assert (coarse["resolution"], fine["resolution"]) == (5, 16)
    assert agree(coarse["interaction"], EXACT) and agree(fine["interaction"], EXACT)
    assert fine["interaction"]["error"] < coarse["interaction"]["error"] / 3


def test_a_tighter_tolerance_is_met(program):
    point, = program.solve(PAIR | {"accuracy": {"tolerance": 1e-5}})
    assert point["interaction"]["error"] <= 1e-5 * EXACT["value"]
    assert agree(point["interaction"], EXACT)


def test_refinement_stops_at_the_memory_limit_with_an_honest_bar(program):
    job = TRIPLET | {"accuracy": {"tolerance": 1e-9, "floor": 0}, "memory_limit": "50 MB"}
    point, = program.solve(job, status=3)
    assert "memory" in point["reason"] and agree(point["terms"][0], EXACT)
    assert "MISSED THE TOLERANCE" in program.run(job).stdout


def test_a_job_too_large_for_the_process_is_refused_with_its_estimate(program):
    rows = [(130 * i, 131 * i, 132 * i * (1 + i / 1000), 50, -700) for i in range(300)]
    job = PAIR | {"geometry": spheres(*rows), "mesh": "coarse"}
    process = program.run(job, preexec_fn=lambda: (
        resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))))
    assert process.returncode == 2 and "GB of memory" in process.stderr
    assert not program.output.exists()


def test_runs_that_start_and_end_together_do_not_disturb_each_other(program):
    path = program.write(PAIR)
    with ThreadPoolExecutor(8) as pool:
        assert set(pool.map(lambda _: program.call("check", path).stderr, range(48))) == {""}


def test_progress_is_shown_on_a_terminal(program):
    ours, theirs = pty.openpty()
    program.run(TRIPLET, stderr=theirs, env=os.environ | {"TERM": "xterm"})
    shown = os.read(ours, 4096).decode()
    assert "point 1 of 1: grid 1" in shown and shown.endswith("\r\033[K")


@pytest.mark.parametrize("path", sorted((ROOT / "runs").glob("*.yaml")), ids=lambda path: path.stem)
def test_every_example_meets_its_tolerance_without_a_warning(program, path):
    process = program.call("run", path)
    assert (process.returncode, process.stderr) == (0, "")
    assert " +- " in process.stdout
    assert (program.directory / "results" / path.stem / "results.h5").exists()


def rows_of(program, script):
    process = subprocess.run([sys.executable, ROOT / "runs" / script], cwd=program.directory,
                             stdout=subprocess.PIPE, text=True, check=True)
    return [line.split() for line in process.stdout.splitlines()]


@pytest.mark.slow
def test_the_crystal_example_finds_fcc_lower_when_dense(program):
    assert [row[-1] for row in rows_of(program, "fcc_less_bcc.py")[3::3]] == ["fcc"] * 3


def test_the_surfaces_example_has_regulation_between_the_fixed_cases(program):
    assert [float(row[1]) > float(row[4]) > float(row[7])
            for row in rows_of(program, "surfaces.py")[2:]] == [True] * 5


def test_the_example_of_unequal_potentials_turns_from_repulsion_to_attraction(program):
    verdicts = [row[-1] for row in rows_of(program, "unequal_potentials.py")[1:]]
    assert (verdicts[0], verdicts[-1]) == ("repel", "attract")


@pytest.mark.parametrize("path", sorted((ROOT / "meshes").glob("*")), ids=lambda path: path.stem)
def test_every_mesh_is_valid(program, path):
    job = PAIR | {"mesh": path.stem, "compute": ["fields"]}
    assert program.call("check", program.write(job)).returncode == 0


def test_check_gives_a_time_that_grows_with_the_work(program):
    def seconds(resolution, separations):
        job = PAIR | {"mesh": {"resolution": resolution},
                      "geometry": {"shape": "triangle", "separation": separations}}
        assert "on one core" in program.call("check", program.write(job)).stdout
        return json.loads(program.call("check", program.write(job), "--json").stdout)["seconds"]

    one = seconds(8, [150])
    assert 0 < 1.5 * one < seconds(8, [150, 151]) < 2.5 * one < seconds(16, [150])


def test_petsc_logs_the_parts_of_a_solve(program):
    job = PAIR | {"compute": ["forces"], "mesh": "coarse", "accuracy": {"tolerance": 1e-2}}
    assert program.run(job, "-log_view", ":log.txt").returncode == 0
    rows = [line.split() for line in (program.directory / "log.txt").read_text().splitlines()]
    assert {row[0] for row in rows if row and row[0].startswith("Ion") and int(row[1]) > 0} >= {
        "IonGridSetUp", "IonFunctional", "IonHessian", "IonPCSetUp", "IonPCApply", "IonForces"}
