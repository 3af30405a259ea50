"""What Python shares with the program: whole gathers, the reader's settings, and the defaults."""

import dataclasses
import json
import logging
import re

import nativeseis as ns
import numpy as np
import pytest
import segyio
from conftest import INSTALLED, ROOT, decibels, line

AUXILIARY, DEAD = 6, 2


@pytest.fixture
def marked(shot, tmp_path):
    """The shot, read from a file in which trace 5 is a loud sweep and trace 50 is marked dead."""
    gather, _ = shot
    ns.write(tmp_path / "marked.sgy", [gather])
    with segyio.open(tmp_path / "marked.sgy", "r+", ignore_geometry=True) as file:
        for trace, code in ((5, AUXILIARY), (50, DEAD)):
            file.header[trace][segyio.TraceField.TraceIdentificationCode] = code
            file.trace[trace] = 1000 * np.sin(np.arange(700, dtype=np.float32) ** 2 / 900)
    return next(ns.read(tmp_path / "marked.sgy"))


def test_dead_and_auxiliary_traces_pass_by(shot, marked):
    _, answer = shot
    cleaned = ns.GroundRoll(marked.time).apply(marked)
    assert np.array_equal(cleaned[[5, 50]], marked.samples[[5, 50]])
    assert decibels(answer[marked.live], cleaned[marked.live]) > 10


def test_the_inspector_counts_channels_in_the_whole_gather(marked):
    inspector = ns.Inspector(marked.time)
    inspector.apply(marked)
    assert inspector.report["badChannels"] == [{"channel": 51, "reason": "dead"}]


def test_a_gather_must_suit_its_operator(shot):
    gather, _ = shot
    with pytest.raises(ValueError, match="time axis"):
        ns.GroundRoll(ns.Sampling(700, 0.002)).apply(gather)
    with pytest.raises(ValueError, match="no positions"):
        ns.GroundRoll(gather.time).apply(dataclasses.replace(gather, has_positions=False))


def test_the_reader_takes_overrides_and_tables(shot, tmp_path):
    gather, _ = shot
    path = tmp_path / "shot.sgy"
    ns.write(path, [gather])
    read = next(ns.read(path, interval=0.002, first_time=-0.1, units="feet"))
    assert read.time == pytest.approx((700, 0.002, -0.1))
    assert read.receivers[0, 0] == pytest.approx(60 * 0.3048)

    rows = "".join(f"{channel + 1},0,0,{7 * channel + 100},0\n" for channel in range(120))
    (tmp_path / "places.csv").write_text("channel,sx,sy,gx,gy\n" + rows)
    assert next(ns.read(path, positions=tmp_path / "places.csv")).receivers[3, 0] == 121

    def point(kind, number, x):
        return f"{kind}{1:10.2f}{number:10.2f}  1{'':22}{x:9.1f}{0:10.1f}{0:6.1f}\n"

    (tmp_path / "a.s").write_text(point("S", 1, 1000))
    (tmp_path / "a.r").write_text("".join(point("R", 1 + i, 1100 + 9 * i) for i in range(120)))
    (tmp_path / "a.x").write_text(f"X{1:6}{1:8}11{1:10.2f}{1:10.2f}1{1:5}{120:5}1{1:10.2f}{1:10.2f}{120:10.2f}1\n")
    placed = next(ns.read(path, sps=[tmp_path / f"a.{kind}" for kind in "srx"]))
    assert placed.receivers[2, 0] - placed.sources[2, 0] == 118


def test_the_readers_warnings_are_kept_and_logged(shot, tmp_path, caplog):
    path = tmp_path / "cut.sgy"
    ns.write(path, [shot[0]])
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(Exception, match="salvage=True"):
        list(ns.read(path))
    with caplog.at_level(logging.WARNING, "nativeseis"):
        reader = ns.read(path, salvage=True)
        assert len(next(reader).samples) == 119
    assert reader.warnings and reader.warnings == caplog.messages


def test_messages_name_arguments_and_not_flags(shot):
    gather, _ = shot
    with pytest.raises(ValueError, match="depth.*find_depth") as refusal:
        ns.Deghost(gather.time).apply(gather)
    assert not re.search(r"--|[oO]ptions\.", str(refusal.value))


def test_a_model_and_true_zeros_are_not_dropped(shot):
    gather, _ = shot
    layers = [ns.Layer(700, 280, 1650, 12, 30), ns.Layer(1700, 600, 2000, q=30)]
    near = ns.Gather(gather.time, gather.sources[:24], gather.receivers[:24], gather.samples[:24])
    chosen, named = (ns.GroundRoll(near.time, method, model=layers, exact=True) for method in (None, "elastic"))
    assert np.array_equal(chosen.apply(near), named.apply(near))

    no_ghost = ns.Deghost(gather.time, "vertical", depth=10, reflectivity=0, stabilisation=1e-9)
    assert decibels(gather.samples, no_ghost.apply(gather)) > 100

    strict = ns.Inspector(gather.time, fail_share=0)
    strict.apply(gather.with_samples(gather.samples * (np.arange(120) != 40)[:, None]))
    assert strict.report["status"] == "fail"


def test_a_surveys_model_file_serves_the_elastic_method(shot, tmp_path):
    gather, _ = shot
    near = ns.Gather(gather.time, gather.sources[:24], gather.receivers[:24], gather.samples[:24])
    layers = [dict(vp=700, vs=280, density=1650, thickness=12), dict(vp=1700, vs=600, density=2000)]
    path = tmp_path / "model.json"
    path.write_text(json.dumps(dict(layers=layers, receivers=[dict(x=1e6, y=0, layers=layers)])))
    elastic = ns.GroundRoll(near.time, model=path, exact=True)
    elastic.apply(near)
    assert "outside the model" in elastic.report["warnings"][0]


def test_the_running_deghoster_gives_the_upgoing_wave_in_blocks_of_any_length():
    def ricker(delay):
        phase = (np.pi * 15 * (0.001 * np.arange(1000) - delay)) ** 2
        return (1 - 2 * phase) * np.exp(-phase)

    stream = ns.StreamingDeghost(0.001, depth=7.5, low_cut=0.5)
    recorded = ricker(0.3) - ricker(0.31)
    whole = stream.process(recorded)
    assert decibels(ricker(0.3 + 0.001 * stream.delay), whole) > 25
    stream.reset()
    assert np.array_equal(whole, np.concatenate([stream.process(part) for part in np.split(recorded, [1, 330])]))


def test_a_grid_gives_the_record_of_the_same_layers():
    time, receivers = ns.Sampling(120, 0.004), line(4, 90, 50)
    grid = ns.Grid(10, 1800, np.full((30, 10), 1200), 1500)
    exact = ns.Modeller(time, [ns.Layer(1800, 1200, 1500)], line_source=True).record((40, 0, 0), receivers)
    assert decibels(exact, ns.Modeller(time, grid).record((40, 0, 0), receivers)) > 25


def test_every_member_that_a_message_may_name_is_in_the_header():
    header = (INSTALLED / "c/include/nativeseis.h").read_text()
    members = re.findall(r"options\.(?:compute\.)?(\w+)", (ROOT / "bindings/c/MemberNames.cs").read_text())
    assert members and all(re.search(rf"[ *]{member}(\[\d\])?[ ,;]", header) for member in members)
