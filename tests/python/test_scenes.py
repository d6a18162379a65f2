"""Scenes from files, from Python's values and from arrays."""

import pickle
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from support import command, tank

import gpusph
from gpusph import Scene, Simulation


def lattice(*counts: int) -> Any:
    axes = [0.02 * (np.arange(count) + 0.5) for count in counts]
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, len(counts))


def adrift(shape: gpusph.Variant, **fluid: Any) -> Scene:
    return Scene(
        spacing=0.02, end_time=0.1, fluid={"density": 1000, **fluid}, fill=[{"shape": shape}]
    )


@pytest.mark.parametrize("name", gpusph.builtin_scenes())
def test_every_built_in_scene_can_be_built_again_from_its_values(name: str) -> None:
    scene = Scene.builtin(name)
    fields = re.findall(r"^    (\w+):", scene.to_ron(), re.MULTILINE)
    assert Scene(**{field: scene[field] for field in fields}).to_ron() == scene.to_ron()


@pytest.mark.parametrize(
    "field",
    [
        "fill.0.shape",
        "fluid.model",
        "probes.0.measure",
        "samples.0.over",
        "probes.0.measure.face",
        "numerics.artificial_viscosity",
        "walls.0.condition",
        "waves.0.wave",
        "waves.0.maker",
    ],
)
def test_every_name_that_takes_brackets_is_in_the_package(field: str) -> None:
    line = gpusph.Line(from_=(0.1, 0), to=(0.1, 0.2))
    scene = tank(
        probes=[{"name": "p", "measure": gpusph.Flux(face=line, direction=(1, 0))}],
        samples=[{"name": "s", "over": gpusph.Line(**line.fields, points=2)}],
        waves=[{"wave": gpusph.Regular(height=0.02, period=0.5), "maker": "Zone"}],
    )
    with pytest.raises(gpusph.InputError, match="use one of") as refusal:
        scene.replace({field: "Qqqq"})
    names = set(re.findall(r"`(\w+)`", str(refusal.value).split("use one of")[1]))
    bare = {"Inviscid", "Targeted", "NoSlip", "FreeSlip", "Zone"}
    assert names - set(gpusph.__all__) <= bare and len(names) > 1


def test_python_values_give_the_scene_that_a_file_would() -> None:
    odd = 'a "b" \\ é'
    scene = Scene(
        spacing=np.float64(0.01),
        end_time=1,
        fluid={"density": np.int32(1), "model": "Newtonian(viscosity: 2)"},
        fill=({"shape": gpusph.Polygon(points=np.eye(3)[:, :2]), "velocity": ["-y", 0]},),
        walls=[
            {
                "name": odd,
                "shape": gpusph.Container(
                    gpusph.Union(
                        gpusph.Disc(center=[0, 0], radius=2), "Disc(center: (1, 0), radius: 2)"
                    )
                ),
                "condition": "FreeSlip",
            }
        ],
        numerics={
            "compression_knot": None,
            "average_knots": np.False_,
            "artificial_viscosity": gpusph.Constant(1e-7),
        },
    )
    text = r"""Scene(version: 1, spacing: 0.01, end_time: 1,
        fluid: (density: 1, model: Newtonian(viscosity: 2)),
        fill: [(shape: Polygon(points: [(1, 0), (0, 1), (0, 0)]), velocity: ("-y", 0))],
        walls: [(name: "a \"b\" \\ é", condition: FreeSlip, shape: Container(Union([
            Disc(center: (0, 0), radius: 2), Disc(center: (1, 0), radius: 2)])))],
        numerics: (compression_knot: None, average_knots: false,
            artificial_viscosity: Constant(1e-7)))"""
    assert scene.to_ron() == Scene.parse(text).to_ron()
    assert scene["walls.0.name"] == odd and scene["walls[0].shape.0.1.center"] == [1, 0]


def test_replacing_fields_leaves_the_original() -> None:
    scene = tank()
    changed = scene.replace({"fluid.model.viscosity": 2, "numerics.knots": "Fixed"}, spacing=0.01)
    assert [changed[path] for path in ["fluid.model.viscosity", "numerics.knots", "spacing"]] == [
        2,
        "Fixed",
        0.01,
    ]
    assert scene.to_ron() == tank().to_ron()
    with pytest.raises(gpusph.InputError, match="did you mean `density`"):
        scene["fluid.densty"]


def test_errors_are_the_command_lines() -> None:
    tank().save("tank.ron")
    Path("bad.ron").write_text(Path("tank.ron").read_text().replace("spacing", "spasing"))
    for arguments, attempt in [
        (["bad.ron"], lambda: Scene.load("bad.ron")),
        (
            ["tank.ron", "--set", "fluid.density=-1"],
            lambda: Scene.load("tank.ron").replace({"fluid.density": -1}),
        ),
        (
            ["tank.ron", "--set", "spacing=1e-09"],
            lambda: Simulation(Scene.load("tank.ron").replace(spacing=1e-9)),
        ),
    ]:
        with pytest.raises(gpusph.InputError) as refusal:
            attempt()
        done = command(*arguments)
        assert (done.returncode, done.stderr) == (2, f"error: {refusal.value}\n")


@pytest.mark.parametrize(
    ("changes", "phrase"),
    [
        ({"spacing": float("nan")}, "spacing"),
        ({"gravity": object()}, "gravity: a scene cannot hold"),
        ({"fill": [{"shape": gpusph.Box}]}, "fill.0.shape: a scene cannot hold"),
        ({"fill": [{"shape": gpusph.Disc(centre=(0, 0), radius=1)}]}, "did you mean `center`"),
        ({"fluid": {"density": 1, "name": "\udc80"}}, "not Unicode"),
    ],
)
def test_bad_values_are_refused_by_name(changes: dict[str, Any], phrase: str) -> None:
    with pytest.raises(gpusph.InputError, match=phrase):
        tank(**changes)


@pytest.mark.parametrize("counts", [(8, 6), (6, 5, 4)])
def test_a_scene_starts_from_arrays(counts: tuple[int, ...]) -> None:
    position = lattice(*counts)
    velocity, stress = position[:, ::-1] - 0.1, [3, 2, 0, 1, 0, 0]
    shape = gpusph.Particles(
        position, velocity=velocity, pressure=40 * position[:, 0], polymer_stress=stress
    )
    model = gpusph.OldroydB(solvent_viscosity=1, polymer_viscosity=1, relaxation_time=0.1)
    frame = Simulation(adrift(shape, model=model)).frame()
    assert frame.scene.dimensions == len(counts)
    np.testing.assert_allclose(frame.position[:, : len(counts)], position, atol=1e-8)
    np.testing.assert_allclose(frame.velocity[:, : len(counts)], velocity, atol=1e-7)
    np.testing.assert_allclose(frame.pressure, 40 * position[:, 0], atol=1e-4)
    np.testing.assert_allclose(frame.polymer_stress, np.tile(stress, (len(frame), 1)), atol=1e-5)


def test_a_frame_starts_another_scene() -> None:
    first = Simulation(tank(fill=[{"shape": gpusph.Box(min=(0, 0), max=(0.2, 0.2))}]))
    first.advance_to(0.1)
    before = first.frame()
    after = Simulation(first.scene.replace({"fill.0.shape": gpusph.Particles(before)})).frame()
    np.testing.assert_allclose(after.position, before.position, atol=1e-3)
    np.testing.assert_allclose(after.velocity, before.velocity, atol=1e-6)


@pytest.mark.parametrize(
    ("arrays", "phrase"),
    [
        ({"position": np.zeros((2, 9))}, "a row of 2 or 3"),
        ({"position": lattice(4, 4), "pressure": np.zeros(5)}, r"give it \(16,\)"),
        ({"position": lattice(4, 4), "velocity": [0, np.inf]}, r"`velocity`\[1\] is not a finite"),
        ({"position": [["a", "b"]]}, "array of numbers"),
        ({"position": np.zeros((0, 2))}, "no particles"),
        ({"position": 3 * lattice(8, 8)}, "spacing"),
    ],
)
def test_bad_arrays_are_refused(arrays: dict[str, Any], phrase: str) -> None:
    with pytest.raises(gpusph.InputError, match=phrase):
        gpusph.run(adrift(gpusph.Particles(**arrays)), "run")
    assert not Path("run").exists()


def test_what_a_scene_holds_in_memory_goes_with_it(monkeypatch: pytest.MonkeyPatch) -> None:
    arrays = adrift(gpusph.Particles(lattice(8, 6), velocity=(1, 0)))
    for name, scene in [
        ("arrays", arrays),
        ("mesh", Scene.builtin("dam_break_3d").replace(spacing=0.06)),
    ]:
        pickle.loads(pickle.dumps(scene)).save(f"saved/{name}.ron")
        Path("saved").rename(name)
        assert command("check", f"{name}/{name}.ron").returncode == 0
    gpusph.run(arrays, "run", steps=3)
    assert command("run/scene.ron", "--out", "run", "--resume").returncode == 0
    loaded = Scene.load("arrays/arrays.ron")
    monkeypatch.chdir("run")
    assert len(Simulation(loaded).frame()) == 48


def test_arrays_drive_a_wall_as_their_formula_does() -> None:
    times = np.linspace(0, 0.5, 40) ** 2
    record = gpusph.Table(times, 0.02 * (1 - np.cos(8 * times)))
    motions = [record, "0.02 * (1 - cos(8 * t))"]
    logged, exact = (tank().replace({"walls.0.translation": (one, 0)}) for one in motions)
    logged.save("saved/logged.ron")
    found, expected = (
        Simulation(scene).record([0.1])["momentum_x"][0]
        for scene in [Scene.load("saved/logged.ron"), exact]
    )
    assert found == pytest.approx(expected, rel=2e-3) and expected > 1
    with pytest.raises(gpusph.InputError, match=r"`times`\[2\]"):
        gpusph.Table([0, 2, 1], [0, 0, 0])
    with pytest.raises(gpusph.InputError, match="shape"):
        gpusph.Table([0, 1], [0, 0, 0])


def test_threads_may_save_one_scene_at_once() -> None:
    scene = tank()
    with ThreadPoolExecutor(8) as threads:
        list(threads.map(scene.save, ["tank.ron"] * 200))
    assert [path.name for path in Path().iterdir()] == ["tank.ron"]
    assert Scene.load("tank.ron").to_ron() == scene.to_ron()
