"""Sweeps that are interrupted or killed, here and on a Dask cluster on loopback."""

import json
import os
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from subprocess import DEVNULL, PIPE

import nbformat
import psutil
import pytest
from sweep_tools import AMLIB, PATIENCE, alive, gated_notebook, running, started, until

import amlib
from amlib.cli import main
from amlib.running.forking import CAN_FORK
from amlib.running.library import notebook_folder

pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals")]

# A test run in the background would pass on its own deafness to Ctrl-C.
LISTEN = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler); "
LISTENING = [*AMLIB[:-1], LISTEN + AMLIB[-1]]
GATED_TABLE = "case,theta,m,j,value,policy\n" + "".join(
    f"theta={theta},{theta},1,1,{2 * theta},0\n" for theta in range(3)
)


def descendants(process):
    """All but Python's own resource tracker, which tqdm's lock starts from Python 3.14."""
    found = process.children(recursive=True)
    for child in alive(found):
        if "resource_tracker" in " ".join(child.cmdline()):
            found.remove(child)
    return found


@pytest.mark.parametrize(
    ("send", "number"),
    [(os.killpg, signal.SIGINT), (os.kill, signal.SIGINT), (os.kill, signal.SIGKILL)]
    if os.name == "posix"
    else [],
    ids=["Ctrl-C to the group", "Ctrl-C to the parent", "kill -9"],
)
def test_stop_and_resume(tmp_path, tmp_path_factory, capsys, send, number):
    out, scratch = tmp_path / "runs", tmp_path_factory.mktemp("t")
    command = ["sweep", "--theta", "0:2:1", "--jobs", "2", "--quiet", "--out", str(out)]
    command += ["--notebook", str(gated_notebook(tmp_path))]
    environment = os.environ | {"TMPDIR": str(scratch)}
    with running([*LISTENING, *command], stdout=DEVNULL, stderr=PIPE, env=environment) as process:
        until(lambda: started(tmp_path) == [0, 1, 2] and list(out.glob(".parts/*.json")))
        family = descendants(process)
        assert len(family) == (6 if CAN_FORK else 4)  # two each of worker, fork server and kernel
        assert main(command) == 1
        assert "Another sweep is running" in capsys.readouterr().err
        send(process.pid, number)
        _, said = process.communicate(timeout=PATIENCE)
    if number == signal.SIGINT:
        assert (process.returncode, said) == (130, "amlib: Interrupted.\n")
        assert not alive(family)
    until(lambda: not alive(family))
    assert not list(scratch.iterdir())
    [first] = (out / "cases").iterdir()
    nbformat.validate(nbformat.read(first, 4))
    assert not (out / "results.csv").exists()
    with pytest.raises(amlib.ModelError, match="has not finished"):
        amlib.load_sweep(out)

    (tmp_path / "open").touch()
    (litter := out / "cases" / f".{'0' * 32}.partial").touch()
    before = set(descendants(psutil.Process()))
    assert main(command) == 0
    assert set(descendants(psutil.Process())) <= before
    assert started(tmp_path) == [0, 1, 1, 2, 2]
    assert (out / "results.csv").read_text() == GATED_TABLE
    assert not litter.exists()


@contextmanager
def dask_cluster(folder):
    """A scheduler's address, its process, and those of two workers that share no folder."""
    distributed = pytest.importorskip("distributed")
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    card = folder / "scheduler.json"
    with ExitStack() as stack:

        def dask(name, *arguments):
            (home := folder / name).mkdir()
            command = [sys.executable, "-m", "dask", *arguments, *loopback]
            environment = os.environ | {"TMPDIR": str(home)}
            return stack.enter_context(running(command, cwd=home, env=environment, stderr=DEVNULL))

        scheduler = dask("s", "scheduler", "--port", "0", "--scheduler-file", str(card))
        until(lambda: card.exists() and card.read_text().endswith("}"))
        address = json.loads(card.read_text())["address"]
        workers = [dask(name, "worker", address, "--nthreads", "1", "--no-nanny") for name in "ab"]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=PATIENCE)
        for process in (scheduler, *workers):
            sockets = [each for each in process.net_connections() if each.status == "LISTEN"]
            assert {each.laddr.ip for each in sockets} == {"127.0.0.1"}
        yield address, scheduler, workers


def test_a_stopped_sweep_leaves_no_kernel_on_dask(tmp_path):
    command = ["sweep", "--theta", "1,2", "--quiet", "--out", str(tmp_path / "runs")]
    command += ["--notebook", str(gated_notebook(tmp_path))]
    with dask_cluster(tmp_path) as (address, _, workers):
        command += ["--scheduler", address]
        for number, so_far in ((signal.SIGINT, [1, 2]), (signal.SIGKILL, [1, 1, 2, 2])):
            with running([*LISTENING, *command], stderr=DEVNULL) as process:
                until(lambda so_far=so_far: started(tmp_path) == so_far)
                assert all(worker.children() for worker in workers)
                process.send_signal(number)
                process.wait(PATIENCE)
            until(lambda: not any(worker.children() for worker in workers))
        (tmp_path / "open").touch()
        assert main(command) == 0
    assert amlib.load_sweep(tmp_path / "runs").results["value"].tolist() == [2, 4]


def test_dask_gives_the_local_table_though_a_worker_is_killed(tmp_path, monkeypatch):
    with ThreadPoolExecutor(1) as background, dask_cluster(tmp_path) as cluster:
        from distributed import Client

        address, scheduler, workers = cluster
        # The real notebook, held up at its start until one worker is dead.
        notebook = nbformat.read(notebook_folder() / "20_case.ipynb", 4)
        gate = nbformat.read(gated_notebook(tmp_path), 4).cells[1]
        gate.source = gate.source[: gate.source.index("pathlib.Path(results_file)")]
        notebook.cells.insert(2, gate)
        monkeypatch.chdir(tmp_path)
        nbformat.write(notebook, "mine.ipynb")
        amlib.save_model(amlib.port_case().replace(discount=0.9), "mine.toml")
        command = ["sweep", "--theta", "60,120", "--model", "mine.toml", "--out"]
        remote = ["--scheduler", address]
        ending = background.submit(main, [*command, "dask", *remote, "--notebook", "mine.ipynb"])
        until(lambda: started(tmp_path) == [60, 120])
        for name in ("mine.ipynb", "mine.toml"):  # the workers cannot be reading these
            (tmp_path / name).rename(tmp_path / f"away {name}")
        family = workers[0].children(recursive=True)
        assert family
        workers[0].kill()
        until(lambda: not alive(family))
        (tmp_path / "open").touch()
        assert ending.result(PATIENCE) == 0
        assert len(started(tmp_path)) == 3
        until(lambda: not workers[1].children())
        (tmp_path / "away mine.toml").rename("mine.toml")
        assert main([*command, "bare", *remote, "--no-notebooks"]) == 0

        workers[1].kill()
        lost = [*AMLIB, *command, "lost", *remote, "--quiet"]
        with running(lost, stderr=PIPE) as process, Client(address, set_as_default=False) as client:
            until(lambda: client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks)))
            client.close()
            scheduler.kill()
            _, said = process.communicate(timeout=PATIENCE)
        assert said.endswith("The scheduler was lost. Run the same command again to go on.\n")
        assert "Traceback" not in said

    assert main([*command, "local", "--no-notebooks"]) == 0
    tables = {(tmp_path / name / "results.csv").read_bytes() for name in ("dask", "bare", "local")}
    assert len(tables) == 1
    assert len(list(tmp_path.glob("dask/cases/*.ipynb"))) == 2
