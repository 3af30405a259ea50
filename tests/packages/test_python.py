import functools
import os
import signal
from concurrent.futures import ThreadPoolExecutor

import nativeseis as ns
import numpy as np
import pytest
import segyio
from conftest import decibels, line


def test_ground_roll_goes_in_place_and_on_threads(shot):
    gather, answer = shot

    def clean(_):
        samples, ground_roll = gather.samples.copy(), ns.GroundRoll(gather.time)
        assert ground_roll.apply((0, 0, 0), gather.receivers, samples, out=samples) is samples
        assert ground_roll.report["removedDb"] > 10
        return samples

    results = list(ThreadPoolExecutor(4).map(clean, range(4)))
    assert decibels(answer, results[0]) > 10
    assert all(np.array_equal(results[0], other) for other in results)


def test_separation_and_deghosting_give_the_upgoing_waves():
    time, sea = ns.Sampling(300, 0.004), [ns.Layer(1500, 0, 1000, 150), ns.Layer(2500, 1200, 2000)]
    modeller = ns.Modeller(time, sea, ["p", "vz", "p-up"], explosion=True, line_source=True)
    bed = line(241, -1200, 10, 150)
    record = modeller.record((0, 0, 10), bed)
    separate = ns.Separate(time, ["p", "vz"], ["p-up"], calibrate=True)
    up = separate.apply((0, 0, 10), bed, [record[0], -50 * record[1]])
    assert decibels(record[2, 30:-30], up[0, 30:-30]) > 30
    assert separate.report["gain"] == pytest.approx(-0.02, rel=0.01)

    cable = line(241, -1200, 10, 12)
    record = modeller.record((0, 0, 100), cable)
    for deghost in ns.Deghost(time), ns.Deghost(time, "local"):
        assert decibels(record[2, 90:-90], deghost.apply((0, 0, 100), cable, record[0])[90:-90]) > 15


def test_the_inspector_and_the_near_surface_report(shot):
    gather, answer = shot
    inspector = ns.Inspector(gather.time)
    inspector.apply(gather.sources, gather.receivers, gather.samples * (np.arange(120) != 40)[:, None])
    assert inspector.report["badChannels"] == [{"channel": 41, "reason": "dead"}]
    layers = ns.NearSurface(gather.time, layers=2, threads=2).estimate(
        (0, 0, 0), gather.receivers[:40], (gather.samples - answer)[:40]
    )
    assert layers[0].vs == pytest.approx(280, rel=0.05)


def test_errors_are_exceptions(shot, tmp_path):
    gather, _ = shot
    with ns.GroundRoll(gather.time) as ground_roll:
        with pytest.raises(ValueError, match="shape"):
            ground_roll.apply(gather.sources, gather.receivers, gather.samples.T)
    with pytest.raises(ValueError, match="destroyed"):
        ground_roll.apply(gather.sources, gather.receivers, gather.samples)
    with pytest.raises(ValueError, match="velocity"):
        ns.GroundRoll(gather.time, "fk", velocity=-1)
    with pytest.raises(ns.FileError, match="absent.sgy"):
        ns.read(tmp_path / "absent.sgy")
    with pytest.raises(ValueError, match="no gather"):
        ns.write(tmp_path / "bad.sgy", [gather, gather.with_samples(gather.samples[1:])])
    assert not list(tmp_path.iterdir())


def test_segyio_reads_what_is_written(shot, tmp_path):
    ns.write(tmp_path / "a.sgy", [shot[0]] * 2)
    ns.write(tmp_path / "b.sgy", ns.read(tmp_path / "a.sgy"))
    with segyio.open(tmp_path / "b.sgy", ignore_geometry=True) as file:
        assert np.array_equal(file.trace.raw[120:], shot[0].samples)
        assert [file.header[121][key] for key in (segyio.su.fldr, segyio.su.offset, segyio.su.dt)] == [2, 72, 4000]


class Doomed(ns.GroundRoll):
    """Kills the first worker that comes to a second gather, in the middle of its part."""

    def __init__(self, mark, time):
        super().__init__(time)
        self.mark, self.gathers = mark, 0

    def apply(self, *arguments):
        self.gathers += 1
        if self.gathers == 2 and not self.mark.exists():
            self.mark.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return super().apply(*arguments)


def test_dask_loses_nothing_with_a_worker(shot, tmp_path):
    import distributed
    from nativeseis.dask import process

    gathers = [shot[0].with_samples(shot[0].samples * (i + 1)) for i in range(12)]
    ns.write(tmp_path / "in.sgy", gathers)
    with distributed.Client(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        local_directory=str(tmp_path / "dask"),
    ) as client:
        process(
            client, tmp_path / "in.sgy", tmp_path / "out.sgy", functools.partial(Doomed, tmp_path / "killed"), shards=4
        )
    assert sorted(path.name for path in tmp_path.iterdir()) == ["dask", "in.sgy", "killed", "out.sgy"]
    expected = [
        ns.GroundRoll(gather.time).apply(gather.sources, gather.receivers, gather.samples) for gather in gathers
    ]
    assert np.array_equal([gather.samples for gather in ns.read(tmp_path / "out.sgy")], expected)


class Inline:
    """A stand-in for a Dask client, which runs each task at once and fails the join if told to."""

    def __init__(self, threads, joins=True):
        self.threads, self.joins = threads, joins

    def nthreads(self):
        return {"worker": self.threads}

    def gather(self, futures):
        return futures

    def submit(self, task, *arguments, pure):
        if task.__name__ == "_join" and not self.joins:
            raise ConnectionError
        task(*arguments)
        return self

    def result(self):
        return None


def test_dask_redoes_only_parts_that_it_cannot_trust(shot, tmp_path):
    from nativeseis.dask import process

    def design(strength):
        scope = {"ns": ns}
        exec(f"def design(time): return ns.GroundRoll(time, strength={strength})", scope)
        return scope["design"]

    def stamps():
        return [path.stat().st_ino for path in sorted((tmp_path / ".out.sgy.parts").glob("*.sgy"))]

    def fail(threads, strength):
        before = stamps()
        with pytest.raises(ConnectionError):
            process(Inline(threads, joins=False), tmp_path / "in.sgy", tmp_path / "out.sgy", design(strength))
        return [old != new for old, new in zip(before, stamps())]

    gathers = [shot[0].with_samples(shot[0].samples * (i + 1)) for i in range(4)]
    ns.write(tmp_path / "in.sgy", gathers)
    fail(1, 1)
    assert fail(3, 1) == [False] * 4
    (tmp_path / ".out.sgy.parts" / "1.sgy").write_bytes(b"")
    assert fail(1, 1) == [False, True, False, False]
    assert fail(1, 2) == [True] * 4
    process(Inline(2), tmp_path / "in.sgy", tmp_path / "out.sgy", design(2))
    expected = [design(2)(gather.time).apply(gather.sources, gather.receivers, gather.samples) for gather in gathers]
    assert np.array_equal([gather.samples for gather in ns.read(tmp_path / "out.sgy")], expected)


def test_a_gather_keeps_its_auxiliary_traces(shot):
    gather = shot[0]
    live = np.arange(120) != 7
    marked = ns.Gather(gather.time, gather.sources, gather.receivers, gather.samples, live=live)
    result = ns.GroundRoll(gather.time).apply_gather(marked)
    without = ns.GroundRoll(gather.time).apply(gather.sources, gather.receivers, gather.samples * live[:, None])
    assert np.array_equal(result[7], gather.samples[7])
    assert np.array_equal(result[live], without[live])


def test_a_zero_and_a_model_are_not_dropped(shot):
    gather = shot[0]
    calm = ns.Deghost(gather.time, "vertical", depth=10, reflectivity=0, stabilisation=1e-6)
    assert decibels(gather.samples, calm.apply_gather(gather)) > 60
    strict = ns.Inspector(gather.time, fail_share=0)
    strict.apply(gather.sources, gather.receivers, gather.samples * (np.arange(120) != 40)[:, None])
    assert strict.report["status"] == "fail"
    with pytest.raises(ValueError):
        ns.GroundRoll(gather.time, model=[ns.Layer(-700, 280, 1650)])
