"""The live view, in a real browser. Every request goes to the run's own port."""

import re
import signal
import socket
import subprocess
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from pathlib import Path

import pytest
from browser import COUNT_PIXELS, clock, picture, tints
from playwright.sync_api import Page, expect
from support import PROGRAM, command, pier, tank, wait_until

import gpusph


@contextmanager
def watched(
    scene: gpusph.Scene, *flags: str, port: int = 0, launcher: Sequence[str] = ()
) -> Iterator[tuple[subprocess.Popen[str], int]]:
    scene.save("scene.ron")
    arguments = [
        *launcher,
        PROGRAM,
        "scene.ron",
        f"--watch={port}",
        "--out",
        "run",
        "--quiet",
        "--threads",
        "1",
        *flags,
    ]
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert process.stderr
            found = re.fullmatch(
                r"Watch it at http://127\.0\.0\.1:(\d+)/\n", process.stderr.readline()
            )
            assert found
            yield process, int(found[1])
        finally:
            process.terminate() if launcher else process.kill()


def status_of(port: int, path: str, method: str = "GET", host: str = "127.0.0.1") -> int:
    with closing(HTTPConnection("127.0.0.1", port, timeout=120)) as connection:
        connection.request(method, path, headers={"Host": f"{host}:{port}"})
        reply = connection.getresponse()
        reply.read()
        return reply.status


def test_the_page_follows_a_run_goes_back_to_a_frame_and_learns_of_the_end(page: Page) -> None:
    probe = {"name": "<img src=x>", "measure": gpusph.Pressure(at=(0.2, 0))}
    with watched(tank(end_time=1e5, probes=[probe])) as (process, port):
        page.goto(f"http://127.0.0.1:{port}/")
        # No second frame is due for hours, so these come from the solver.
        for _ in range(2):
            before = clock(page)
            wait_until(lambda before=before: clock(page) > before)  # type: ignore[misc]
        expect(page.locator("#charts")).to_contain_text("<img src=x> (Pa)")
        assert page.locator("img").count() == 0 and page.evaluate(COUNT_PIXELS)[0] > 10_000
        page.locator("#time").fill("0")
        expect(page.locator("#clock")).to_have_text("t = 0 s")
        process.send_signal(signal.SIGINT)
        expect(page.locator("#status")).to_contain_text("has ended. The slider")
        expect(page.locator("dl")).to_contain_text("interrupted")
        assert clock(page) == 0 and process.wait() == 130


def test_an_open_page_follows_a_resume_a_kill_and_another_scene(page: Page) -> None:
    def moves_on() -> None:
        expect(page.locator("#status")).to_contain_text("Live.")
        before = page.locator("#clock").inner_text()
        expect(page.locator("#clock")).not_to_have_text(before)

    scene = tank(end_time=2000, output={"frames": 2000})
    with watched(scene) as (process, port):
        page.goto(f"http://127.0.0.1:{port}/")
        wait_until(lambda: clock(page) > 3)
        process.send_signal(signal.SIGINT)
        expect(page.locator("#status")).to_contain_text("has ended")
        process.wait()
    # The server has gone, and the page never asked for this frame.
    last = picture(page)
    page.locator("#time").fill("1")
    assert 0 < clock(page) < 3 and picture(page) != last
    for _ in range(2):
        with watched(scene, "--resume", port=port):
            moves_on()
        expect(page.locator("#status")).to_contain_text("does not answer")
    other = tank(end_time=1e5).replace({"walls.0.name": "trough"})
    with watched(other, "--overwrite", port=port):
        expect(page.locator("pre")).to_contain_text("trough")
        moves_on()


@pytest.mark.parametrize("is_shared", [False, True])
def test_a_3d_run_is_watched_on_a_gpu_and_on_two_processes(page: Page, is_shared: bool) -> None:
    launcher = ["mpirun", "--allow-run-as-root", "--oversubscribe", "-n", "2"] if is_shared else []
    with watched(
        pier(end_time=50, output={"frames": 2500}),
        "--backend",
        "cpu" if is_shared else "gpu",
        launcher=launcher,
    ) as (_, port):
        page.goto(f"http://127.0.0.1:{port}/")
        wait_until(lambda: clock(page) > 0)
        assert min(tints(page)) > 500


def test_a_thinned_3d_run_turns_and_zooms_with_no_holes(page: Page) -> None:
    ball = {"shape": gpusph.Box(min=(0, 0, 0), max=(1, 1, 1)), "pressure": 0}
    scene = gpusph.Scene(
        spacing=1 / 66, end_time=1e3, fluid={"density": 1}, fill=[ball], output={"frames": 0}
    )
    with watched(scene) as (_, port):
        page.goto(f"http://127.0.0.1:{port}/")
        clock(page)
        pictures, areas = {picture(page)}, []
        page.mouse.move(500, 300)
        page.mouse.down()
        for act in [
            lambda: page.mouse.move(560, 340),
            lambda: page.click("#zoom-out"),
            lambda: page.click("#reset"),
        ]:
            drawn, holes = page.evaluate(COUNT_PIXELS)
            areas.append(drawn)
            assert drawn > 30_000 and holes == 0
            act()
            page.mouse.up()
            pictures.add(picture(page))
        assert len(pictures) == 3 and areas[2] == pytest.approx(areas[1] / 1.5**2, rel=0.05)


def test_it_serves_nothing_but_the_run_and_only_on_127_0_0_1() -> None:
    with watched(tank(end_time=1e5)) as (_, port):
        Path("run/notes.txt").write_text("private")
        wait_until(lambda: status_of(port, "/frame?0") == 200)
        assert status_of(port, "/", host="localhost") == 200
        for path in [
            "/notes.txt",
            "/checkpoint.bin",
            "/../scene.ron",
            "/frame?1",
            "/frame?../scene.ron",
        ]:
            assert status_of(port, path) == 404
        assert status_of(port, "/", host="another.example") == 403
        assert status_of(port, "/", "POST") == 405
        tables = "".join(table.read_text() for table in Path("/proc/net").glob("tcp*"))
        assert re.findall(rf"(\w+):{port:04X} \w+:0000 0A", tables) == ["0100007F"]

        taken = command("scene.ron", f"--watch={port}", "--out", "second")
        assert taken.returncode == 2 and "another port" in taken.stderr
        assert not Path("second").exists()


def test_clients_that_stall_or_poll_change_nothing_of_the_run() -> None:
    scene = tank(end_time=20)
    with watched(scene) as (process, port):
        address = ("127.0.0.1", port)
        with socket.create_connection(address) as silent, socket.create_connection(address) as deaf:
            silent.sendall(b"GET / HT")
            deaf.sendall(b"GET /news HTTP/1.1\r\nHost: localhost\r\n\r\n")
            assert status_of(port, "/news") == 200
            assert process.wait(120) == 0
    gpusph.run(scene, "unwatched")
    for name in ["history.csv", "frame_00002.vtu"]:
        assert Path("run", name).read_bytes() == Path("unwatched", name).read_bytes()


def test_a_run_from_python_frees_its_port(capsys: pytest.CaptureFixture[str]) -> None:
    gpusph.run(tank(), watch=True)
    port = int(capsys.readouterr().out.split(":")[2].strip("/\n"))
    gpusph.run(tank(), watch=port, overwrite=True)
    assert f":{port}/" in capsys.readouterr().out
