"""A run that is stopped, however rudely, goes on from where it was."""

import json
import random
import resource
import shutil
import signal
import subprocess
import time

import h5py
import numpy as np
import pytest

import ioncloud
from program import EXECUTABLE, PAIR, ROOT, Program

POINTS = 40
SCAN = PAIR | {"compute": ["many_body", "forces"], "accuracy": {"tolerance": 3e-2},
               "geometry": {"shape": "pair", "separation": {"from": 130, "to": 300,
                                                            "count": POINTS}}}


def datasets(directory):
    """All but the times."""
    found = {}
    with h5py.File(directory / "results.h5") as file:
        file.visititems(lambda name, item: found.update(
            {name: item[()]} if isinstance(item, h5py.Dataset) and name != "seconds" else {}))
    return found


def saved(directory):
    return len(datasets(directory)["converged"]) if (directory / "results.h5").exists() else 0


def start(program, job):
    return subprocess.Popen([EXECUTABLE, "run", program.write(job), "-o", program.output],
                            cwd=program.directory, text=True, stdout=subprocess.DEVNULL,
                            stderr=subprocess.PIPE)


def wait_for(process, condition):
    while process.poll() is None and not condition():
        time.sleep(0.002)


def resume(program, job, **options):
    process = program.run(job, "--json", **options)
    assert process.returncode == 0, process.stderr
    return json.loads(process.stdout)["points"]


@pytest.fixture(scope="module")
def uninterrupted(tmp_path_factory):
    program = Program(tmp_path_factory.mktemp("whole"))
    program.solve(SCAN)
    return program.output


def assert_same(directory, other):
    np.testing.assert_equal(datasets(directory), datasets(other))
    assert sorted(path.name for path in directory.iterdir()) == sorted(
        path.name for path in other.iterdir())
    for table in ("results.csv", "forces.csv"):
        assert (directory / table).read_text() == (other / table).read_text()


def test_a_scan_killed_at_random_moments_ends_as_if_it_had_not_been(program, uninterrupted):
    generator = random.Random(7)
    counts, times = [0], np.empty(0)
    while len(counts) < 7 and counts[-1] < POINTS:
        process = start(program, SCAN)
        if len(counts) % 2:
            wait_for(process, lambda: saved(program.output) > counts[-1])
        else:
            wait_for(process, lambda: any(program.output.glob("*.part")))
        time.sleep(generator.choice([0, generator.uniform(0, 0.03)]))
        process.kill()
        process.communicate()
        counts.append(saved(program.output))
        assert ioncloud.load(program.output).converged.all()
        with h5py.File(program.output / "results.h5") as file:
            assert (file["seconds"][:len(times)] == times).all(), "a point was solved again"
            times = file["seconds"][()]
    assert 0 < counts[1] < POINTS and counts == sorted(counts)
    resume(program, SCAN)
    assert_same(program.output, uninterrupted)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_run_cleanly(program, uninterrupted, number):
    process = start(program, SCAN)
    wait_for(process, lambda: saved(program.output) > 0)
    process.send_signal(number)
    message = process.communicate()[1]
    assert process.returncode == -number
    assert f"interrupted after {saved(program.output)} of {POINTS} points" in message
    assert len(message.splitlines()) == 1 and not any(program.output.glob("*.part"))
    resume(program, SCAN, ranks=1 + (number == signal.SIGTERM))
    assert_same(program.output, uninterrupted)


def test_a_full_disk_keeps_the_finished_points(program, uninterrupted):
    limit = (uninterrupted / "results.h5").stat().st_size - 2000
    process = program.run(SCAN, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE,
                                                                      (limit, limit)))
    assert process.returncode == 1 and "results.h5" in process.stderr
    assert 0 < saved(program.output) < POINTS
    resume(program, SCAN)
    assert_same(program.output, uninterrupted)


@pytest.mark.parametrize("job", [
    {"compute": ["many_body", "pressure"],
     "geometry": {"shape": "pair", "separation": [120, 150], "box": [300, 200, 200]}},
    {"macroion": {"radius": 50, "potential": -1}},
    {"compute": ["response"], "electrolyte": {"ensemble": "jellium", "volume_fraction": 0.01}}])
def test_a_finished_run_gives_the_same_answer_without_solving(program, job):
    job = PAIR | {"accuracy": {"tolerance": 3e-2}} | job
    first = resume(program, job)
    assert resume(program, job) == first
    assert program.solve(job)[0]["seconds"] != first[0]["seconds"]


def test_failed_points_and_missing_fields_are_solved_again(program):
    job = PAIR | {"compute": ["fields"], "mesh": {"field_resolution": 4},
                  "geometry": {"shape": "pair", "separation": [150, 200]}}
    assert program.run(job, "-snes_max_it", "0").returncode == 3
    first = resume(program, job)
    cloud = program.output / "fields" / "cloud_0001.vtr"
    contents = cloud.read_bytes()
    cloud.unlink()
    second = resume(program, job)
    assert second[0] == first[0] and second[1]["seconds"] != first[1]["seconds"]
    assert cloud.read_bytes() == contents
    assert (program.output / "cloud.pvd").read_text().count("<DataSet") == 2


def test_a_damaged_archive_is_not_overwritten_unasked(program):
    resume(program, PAIR)
    with h5py.File(program.output / "results.h5", "r+") as file:
        file["positions"][0, 1, 0] += 1
    assert program.run(PAIR).returncode == 2
    (program.output / "results.h5").write_text("not HDF5")
    process = program.run(PAIR)
    assert process.returncode == 2 and "--force" in process.stderr and "damaged" in process.stderr


def test_the_results_of_a_later_format_are_kept(program):
    resume(program, PAIR)
    with h5py.File(program.output / "results.h5", "r+") as file:
        file.attrs["format_version"] += 1
    process = program.run(PAIR)
    assert process.returncode == 2 and "later version" in process.stderr


@pytest.mark.parametrize("version", [1, 2, 3])
def test_a_run_goes_on_from_every_format(program, version):
    stored = ROOT / "tests" / "postproc" / f"format_{version}.h5"
    before = ioncloud.load(stored)
    job = before.input.replace(", fields]", "]")  # or all points would be solved for their fields
    program.output.mkdir()
    with h5py.File(shutil.copy(stored, program.output / "results.h5"), "r+") as file:
        file["input"][()] = job
        file["converged"][-1] = 0
    *kept, solved = resume(program, job.encode())
    after = ioncloud.load(program.output)
    assert list(after[0, 1, 2].value[:-1]) == list(before[0, 1, 2].value[:-1])
    assert [point["linear_steps"] for point in kept] == list(before.linear_steps[:-1])
    assert after.scheme[:-1] == before.scheme[:-1]
    assert solved["converged"] and after.linear_steps[-1] == solved["linear_steps"] > 0


def test_a_scan_of_gaps_goes_on_from_a_file_that_lacks_them(program):
    """The array `gap` is optional in format 3."""
    job = PAIR | {"geometry": {"shape": "pair", "gap": [30, 50]}}
    first = resume(program, job)
    with h5py.File(program.output / "results.h5", "r+") as file:
        del file["gap"]
    assert resume(program, job) == first
    assert list(ioncloud.load(program.output).gap) == [30, 50]


def test_a_job_goes_on_with_more_memory_but_not_with_another_charge(program):
    first = resume(program, {"memory_limit": "1 GB"} | PAIR)
    assert resume(program, PAIR | {"memory_limit": "2 GB"}) == first
    process = program.run(PAIR, "--set", "macroion.charge=-70")
    assert process.returncode == 2
    assert "has 'charge: -700' where this one has 'charge: -70'" in process.stderr


def test_a_second_run_keeps_out_of_a_directory_in_use(program, uninterrupted):
    first = start(program, SCAN)
    wait_for(first, lambda: saved(program.output) > 0)
    first.send_signal(signal.SIGSTOP)
    second = program.run(PAIR, "--force")
    first.send_signal(signal.SIGCONT)
    first.communicate()
    assert second.returncode == 2 and "another run" in second.stderr
    assert_same(program.output, uninterrupted)
