import multiprocessing
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from textwrap import dedent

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


def script(folder, code):
    """Return the command that runs `code` with the package imported."""
    path = folder / "script.py"
    path.write_text(
        f"import sys; sys.path.insert(0, {str(Path(ec.__file__).parents[1])!r})\n"
        f"import atexit, multiprocessing, threading, expcensor as ec\n{dedent(code)}"
    )
    return [sys.executable, path]


def test_a_script_without_a_main_guard_ends_in_advice(tmp_path):
    code = """
        multiprocessing.set_start_method("spawn", force=True)
        ec.simulate(ec.Design([9, 9], 0, 1), n_sim=400, workers=2)
    """
    run = subprocess.run(
        script(tmp_path, code), capture_output=True, text=True, timeout=120
    )
    assert "A worker process died. In a script" in run.stderr


def test_draws_and_studies_run_after_the_main_thread_has_ended(tmp_path):
    code = """
        def work():
            model = ec.DoublyCensoredExponential([1, 2, 4, 1, 3, 9], list("aaabbb"))
            result = ec.PairwiseComparison(model).fit(rng=0)
            study = ec.simulate(ec.Design([9, 9], 0, 1), n_sim=400, rng=0, workers=2)
            print(result.critical_value(), study.summary_frame()["length"].item())

        def outlive():
            threading.main_thread().join()
            work()

        if __name__ == "__main__":
            work()
            atexit.register(work)
            threading.Thread(target=outlive).start()
    """
    run = subprocess.run(
        script(tmp_path, code), capture_output=True, text=True, timeout=120
    )
    first, *late = run.stdout.splitlines()
    assert late == [first, first], run.stderr


def test_workers_end_when_their_parent_is_terminated(tmp_path):
    code = """
        from tqdm import tqdm

        if __name__ == "__main__":
            tqdm.update = lambda *_: print("running", flush=True)
            ec.simulate(ec.Design([9] * 4, 0, 1), n_sim=10**6, workers=2)
    """
    with subprocess.Popen(script(tmp_path, code), stdout=subprocess.PIPE) as parent:
        assert parent.stdout.readline().startswith(b"running")
        parent.terminate()
        # The workers hold the pipe too, so it closes only when they have all gone.
        parent.communicate(timeout=60)
    assert parent.returncode != 0


def test_workers_do_not_wait_for_a_fit_in_another_thread():
    """The script has no main guard, and its thread stays inside a cached property."""
    script = """
import multiprocessing, threading
import expcensor as ec
from expcensor.samples.tally import Tally

inside, ends = threading.Event(), Tally.ends
model = ec.DoublyCensoredWeibull([1, 2, 3, 5])

def stuck(*arguments):
    if threading.current_thread().name == "fitting":
        inside.set()
        threading.Event().wait()
    return ends(*arguments)

Tally.ends = stuck
fit = lambda: model.fit().params
threading.Thread(target=fit, name="fitting", daemon=True).start()
inside.wait()
if multiprocessing.get_start_method() == "fork":
    design = ec.Design(5, 0, [1, 2], shape=2)
    ec.simulate(design, compare="ratio", n_sim=4, workers=2)
"""
    root = Path(ec.__file__).parents[1]
    command = [sys.executable, "-c", script]
    assert subprocess.run(command, cwd=root, timeout=60).returncode == 0
