import multiprocessing
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from tqdm import tqdm

import expcensor as ec


def study(**options):
    design = ec.Design([5, 9, 12], 0, [1, 2, 3])
    return ec.simulate(
        design,
        method=["bootstrap", "profile"],
        n_sim=700,
        n_draws=499,
        rng=0,
        **options,
    ).summary_frame()


def test_results_do_not_depend_on_workers():
    expected = study()
    with ThreadPoolExecutor(2) as executor:

        def futures(function, blocks):
            return [executor.submit(function, block) for block in blocks]

        for workers in (executor.map, futures):
            assert study(workers=workers).equals(expected)
    assert study(workers=2).equals(expected)


def test_progress_shows_on_request_but_not_in_a_pipe(capsys):
    study()
    assert capsys.readouterr().err == ""
    study(progress=True)
    assert "700/700" in capsys.readouterr().err


def test_an_interrupt_leaves_no_process_behind(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(tqdm, "update", interrupt)
    with pytest.raises(KeyboardInterrupt):
        study(workers=2)
    assert multiprocessing.active_children() == []


def test_results_may_come_back_in_any_order_but_must_all_come():
    designs = [ec.Design(9, 0, [1, scale]) for scale in (1, 50)]

    def run(workers):
        study = ec.simulate(designs, method="sidak", n_sim=500, rng=0, workers=workers)
        return study.summary_frame()

    assert run(lambda f, tasks: map(f, tasks[::-1])).equals(run(1))
    with pytest.raises(RuntimeError, match="5 of 6 results"):
        run(lambda f, tasks: map(f, tasks[1:]))


def test_a_worker_that_dies_ends_the_study(monkeypatch):
    def kill(*_):
        for process in multiprocessing.active_children():
            process.kill()

    monkeypatch.setattr(tqdm, "update", kill)
    with pytest.raises(RuntimeError, match="worker process died"):
        ec.simulate(ec.Design([9] * 4, 0, 1), workers=2)


def test_a_script_without_a_main_guard_ends_in_advice(tmp_path):
    script = tmp_path / "unguarded.py"
    script.write_text(
        f"import sys; sys.path.insert(0, {str(Path(ec.__file__).parents[1])!r})\n"
        "import multiprocessing, expcensor as ec\n"
        "multiprocessing.set_start_method('spawn', force=True)\n"
        "ec.simulate(ec.Design([9, 9], 0, 1), n_sim=400, workers=2)\n"
    )
    run = subprocess.run(
        [sys.executable, script], capture_output=True, text=True, timeout=120
    )
    assert "A worker process died. In a script" in run.stderr
