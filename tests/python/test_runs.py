"""Run folders, from Python and from the installed command."""

import os
import re
import runpy
import shutil
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from support import PROGRAM, PROJECT, command, tank, wait_until

import gpusph

FIT = PROJECT / "examples/fit_relaxation_time.py"
EXAMPLE = [sys.executable, FIT, "--spacing", "0.0008"]


def has_rows(folder: str) -> bool:
    history = Path(folder, "history.csv")
    return history.exists() and history.read_text().count("\n") > 2


def test_the_package_is_the_installed_one_and_its_stubs_are_true() -> None:
    assert not Path(gpusph.__file__).is_relative_to(PROJECT)
    assert Path(gpusph.__file__).with_name("py.typed").exists()
    assert command("--version").stdout == f"gpusph {gpusph.__version__}\n"
    subprocess.run([sys.executable, "-m", "mypy.stubtest", "gpusph._native"], check=True)


def test_a_run_writes_what_the_command_does() -> None:
    assert command("new", "patch").returncode == 0
    assert (
        command("patch.ron", "--spacing", "0.05", "--end-time", "0.5", "--frames", "2").returncode
        == 0
    )
    scene = gpusph.Scene.load("patch.ron").replace({"output.frames": 2}, spacing=0.05, end_time=0.5)
    run = gpusph.run(scene, "python")
    for name in ["history.csv", "frame_00002.vtu", "scene.ron"]:
        assert Path("out/patch", name).read_bytes() == Path("python", name).read_bytes()
    assert run.summary["status"] == "done" and run.times.tolist() == [0, 0.25, 0.5]
    assert run.history["kinetic_energy"] == pytest.approx(1 / 12, rel=0.01)
    with pytest.raises(gpusph.InputError, match="holds an earlier run"):
        gpusph.run(scene, "python")
    assert len(gpusph.run(scene.replace(end_time=0.75), "python", resume=True).times) == 4


@pytest.mark.parametrize("dimensions", [2, 3])
def test_a_folder_gives_back_the_fields_that_were_put_in(dimensions: int) -> None:
    low, high = [0.05, 0.06, 0.07][:dimensions], [0.15, 0.13, 0.11][:dimensions]
    scene = gpusph.Scene(
        spacing=0.02,
        end_time=1,
        fluid={"density": 1000, "conductivity": 0.6, "specific_heat": 4200},
        fill=[
            {
                "shape": gpusph.Box(min=[0] * dimensions, max=[0.2] * dimensions),
                "velocity": ["y", "2 * x", "x + y + z"][:dimensions],
                "tracer": "x",
                "temperature": "300 + 50 * y",
            }
        ],
        probes=[{"name": '=a,"b"', "measure": gpusph.Velocity(at=low)}],
        samples=[
            {"name": "grid", "over": gpusph.Grid(min=low, max=high, points=[4, 3, 2][:dimensions])},
            {"name": "line", "over": gpusph.Line(from_=low, to=high, points=5)},
        ],
    )
    run, live = gpusph.run(scene, steps=0), gpusph.Simulation(scene)
    assert run.folder == Path("out/scene").absolute()
    for found in [run.frame(0), run.sample("grid"), run.sample("line"), live.sample("grid")]:
        x, y, z = np.moveaxis(found.position, -1, 0)
        exact = np.stack([y, 2 * x, (x + y + z) * (dimensions == 3)], axis=-1)
        np.testing.assert_allclose(found.velocity, exact, atol=1e-5)
        np.testing.assert_allclose(found.temperature, 300 + 50 * y, atol=1e-3)
    assert run.frame().tracer == pytest.approx(run.frame().position[:, 0], abs=1e-6)
    assert run.history['=a,"b"_y'] == pytest.approx([0.1], abs=1e-5)
    assert list(run.history) == list(live.measure())


@pytest.mark.parametrize("fixture", ["run_v1", "run_v1_spill", "run_v2"])
def test_the_folders_of_earlier_releases_open(fixture: str) -> None:
    run = gpusph.Run(PROJECT / "tests/fixtures" / fixture)
    assert len(run.frame(0)) == run.summary["particles"] and run.history["time"][0] == 0
    assert run.frame().time == run.times[1] > 0
    assert all(np.isfinite(run.sample(one["name"]).pressure).any() for one in run.scene["samples"])


def test_a_damaged_folder_is_named() -> None:
    shutil.copytree(PROJECT / "tests/fixtures/run_v1", "run")
    run, rows = gpusph.Run("run"), len(gpusph.Run("run").history["time"])
    with Path("run/history.csv").open("a") as history:
        history.write("0.5,12")
    assert len(run.history["time"]) == rows
    Path("run/frame_00001.vtu").write_text("<VTKFile")
    Path("run/sample_line_00001.csv").write_text("x\n")
    for attempt, phrase in [
        (lambda: gpusph.Run("."), "holds no run"),
        (lambda: run.frame(2), "from 0 to 1"),
        (lambda: run.frame(1), "frame_00001.vtu"),
        (lambda: run.sample("line"), "sample_line_00001.csv"),
    ]:
        with pytest.raises(gpusph.InputError, match=phrase):
            attempt()


def test_a_notebook_is_shown_what_render_draws() -> None:
    run = gpusph.run(tank(), "run", steps=0)
    assert command("render", "run").returncode == 0
    assert run.frame()._repr_png_() == Path("run/render_00000.png").read_bytes()
    run.frame().picture("speed", width=500).save("speed.png")
    assert Path("speed.png").read_bytes()[12:20] == b"IHDR" + (500).to_bytes(4)


def test_ctrl_c_saves_a_checkpoint_in_python_and_in_the_command() -> None:
    scene = tank(end_time=1000, output={"frames": 0, "history_rows": 100_000})
    scene.save("tank.ron")

    def interrupt() -> None:
        wait_until(lambda: has_rows("python"))
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        gpusph.run(scene, "python")
    with subprocess.Popen(
        [PROGRAM, "tank.ron", "--out", "command"], stderr=subprocess.PIPE
    ) as process:
        wait_until(lambda: has_rows("command"))
        process.send_signal(signal.SIGINT)
        assert b"Traceback" not in process.communicate()[1] and process.returncode == 130
    for folder in ["python", "command"]:
        stopped = gpusph.Run(folder).summary
        assert stopped["status"] == "interrupted"
        resumed = gpusph.run(scene, folder, resume=True, steps=stopped["steps"] + 1)
        assert resumed.summary["time"] > stopped["time"] > 0


def test_the_manuals_python_works() -> None:
    blocks = re.findall(r"```python\n(.*?)```", (PROJECT / "docs/python.md").read_text(), re.DOTALL)
    assert len(blocks) > 3
    Path("manual.py").write_text("\n".join(blocks))
    subprocess.run([sys.executable, "-W", "error::UserWarning", "manual.py"], check=True)


def test_the_example_finds_the_relaxation_time_of_another_solvers_drop() -> None:
    found = re.search(r"relaxation time: (\S+)", subprocess.check_output(EXAMPLE, text=True))
    assert found and float(found[1]) == pytest.approx(0.02, rel=0.1)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("time [ms],width [mm]\n40,42.7\n", "with measurements under ('time [s]', 'width"),
        ("time [s],width [m]\n0.04,0.043\n\n0.05,\n", "widths.csv:4: give a time and a width"),
    ],
)
def test_the_example_refuses_a_table_that_it_would_misread(table: str, message: str) -> None:
    Path("widths.csv").write_text(table)
    refused = subprocess.run([*EXAMPLE, "widths.csv"], capture_output=True, text=True, timeout=300)
    assert refused.returncode == 1 and message in refused.stderr


@pytest.mark.parametrize("delimiter", ",;\t")
def test_the_example_finds_its_columns_in_a_spreadsheets_table(delimiter: str) -> None:
    table = "Width [m],trial,Time [s],\r\n0.043,b,0.05,\r\n0.041,a,0.04,\r\n"
    Path("widths.csv").write_text(table.replace(",", delimiter), encoding="utf-8-sig")
    read = runpy.run_path(str(FIT))["read_table"](Path("widths.csv"))
    assert read.tolist() == [[0.04, 0.041], [0.05, 0.043]]


def test_a_scene_that_starts_empty_has_an_empty_frame() -> None:
    scene = gpusph.Scene.builtin("folding_jet")
    simulation = gpusph.Simulation(scene)
    for frame in [simulation.frame(), gpusph.run(scene, steps=0).frame()]:
        assert frame.position.shape == (0, 3) and frame.polymer_stress.shape == (0, 6)
        assert frame.picture().png.startswith(b"\x89PNG")
    simulation.advance_to(0.01)
    assert simulation.frame().mass.sum() == pytest.approx(simulation.measure()["mass_in"])
    assert len(simulation.frame()) > 0


def test_a_suspect_flow_warns_as_it_goes() -> None:
    shaken = {
        "walls.0.translation": ("0.00001 * sin(400 * t)", 0),
        "numerics.sound_speed": 30,
    }
    scene = tank().replace(shaken)
    simulation = gpusph.Simulation(tank())
    simulation.step(40)
    assert simulation.verdict == "sound" and simulation.reasons == []

    simulation = gpusph.Simulation(scene)
    with pytest.warns(gpusph.SceneWarning, match="suspect.*sound takes") as caught:
        simulation.step(2)
        simulation.step(2)
    assert [warning.filename for warning in caught] == [__file__]
    assert simulation.verdict == "suspect" and "walls.0.translation" in simulation.reasons[0]

    # Here a warning is an error, so it ends a run that would take hours, with a checkpoint.
    with pytest.raises(gpusph.SceneWarning, match="sound takes"):
        gpusph.run(scene.replace(end_time=1e5), "long")
    summary = gpusph.Run("long").summary
    assert summary["status"] == "interrupted" and summary["verdict"] == "suspect"
