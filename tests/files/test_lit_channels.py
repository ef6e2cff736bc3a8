"""Where a listed lightpath lies in the spectrum."""

import pytest

import rwa
from rwa import Demand, Grid, Mode
from tests.support import cables, network

MODES = [Mode("400G-16QAM", 400, 6), Mode("100G", 100, 4)]
LINE = cables(("ab", 80))
FLEXIBLE = network(LINE, [Demand("a", "b", gbps=400)], 384, modes=MODES, grid=Grid.of("flex"))
GUARDED = network(LINE, FLEXIBLE.demands, 384, modes=MODES, grid=Grid.of("flex"), guard_slots=1)
FIXED = network(LINE, ["ab"], 48, grid=Grid.of("itu-100"))
HALVED = network(LINE, ["ab"], 96, grid=Grid.of("itu-50"))
NO_GRID = network(LINE, ["ab"], 200)


@pytest.fixture
def blocks(tmp_path):
    def laid(instance, headers, cells, **options):
        (path := tmp_path / "lit.csv").write_text(f"From;To;{headers}\na;b;{cells}\n")
        plan = rwa.solve(instance, existing=rwa.read_lightpaths(path, **options))
        return sorted((path.wavelength, path.slots) for path in plan.lightpaths if path.existing)

    return laid


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("First slot;Width (GHz)", "142;75"),
        ("First slot;Last slot", "142;147"),
        ("Last slot;Slots", "147;6"),
        ("Channel;Mode", "142;400g 16qam"),
        ("Channel;Transponder;Mode", "142;Acme;400G-16QAM"),
        ("Channel", "142-147"),
        ("Channel", "n=0 m=6"),
        ("Frequency (THz);Spacing", "193,1;75"),
        ("Centre frequency (GHz);Slices", "193100;6"),
        ("Start frequency;Stop frequency", "193.0625;193.1375"),
        ("Start frequency (THz);Mode", "193.063;400G-16QAM"),
        ("Frequency", "193.0625 - 193.1375"),
        ("ITU channel;Mode", "31;400G-16QAM"),
        ("Wavelength (nm);Width", "1552.5;75 GHz"),
        ("First slot;Last slot;Slots;Width (GHz);Frequency;Mode", "142;147;6;75;193.1;400G-16QAM"),
    ],
)
def test_one_block_in_many_spellings(blocks, headers, cells):
    assert blocks(FLEXIBLE, headers, cells) == [(142, 6)]


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("Channel", "18"),
        ("Channel;Frequency (THz)", "Ch 31;193.1"),
        ("ITU channel", "Ch 31"),
        ("Channel", "ITU-31"),
        ("Channel", "193,1"),
        ("Channel", "1552.52 nm"),
        ("ITU channel", "31"),
        ("Lambda", "1552,52"),
        ("Channel;Frequency (THz)", "31;193.1"),
        ("Channel;Frequency (THz);Width (GHz)", "18;193.1;50"),
        ("Channel;Modulation", "C31;QPSK"),
    ],
)
def test_one_channel_in_many_spellings(blocks, headers, cells):
    assert blocks(FIXED, headers, cells) == [(18, 1)]


@pytest.mark.parametrize(
    ("instance", "headers", "cells", "expected"),
    [
        (FIXED, "Channel", "193", [(17, 1)]),
        (FIXED, "Channel", "C21-23", [(8, 1), (9, 1), (10, 1)]),
        (FIXED, "First channel;Last channel", "8;9", [(8, 1), (9, 1)]),
        (HALVED, "ITU channel", "31,5", [(37, 1)]),
        (HALVED, "Frequency;Width (GHz)", "193.1;100", [(35, 3)]),
        (NO_GRID, "Channel", "193", [(193, 1)]),
        (NO_GRID, "Channel;Frequency", "Ch 21;192.1", [(21, 1)]),
        (FLEXIBLE, "Channel;Slots", "193;6", [(193, 6)]),
        (FLEXIBLE, "Channel;Mode;Rate", "9;100G;200G", [(9, 8)]),
        (FLEXIBLE, "Frequency;Width (GHz)", "193.1;37.5", [(143, 4)]),
        (GUARDED, "Frequency;Mode", "193.1;400G-16QAM", [(142, 7)]),
        (GUARDED, "Frequency;Mode", "193.10625;400G-16QAM", [(142, 7)]),
    ],
)
def test_the_grid_and_the_modes_tell_the_rest(blocks, instance, headers, cells, expected):
    assert blocks(instance, headers, cells) == expected


def test_doubtful_numbers_are_read_aloud_and_can_be_settled(blocks, caplog):
    assert blocks(FIXED, "Channel", "31") == [(31, 1)] and "31 is at 194.4 THz" in caplog.text
    assert blocks(FIXED, "Channel", "31", column="channel:itu=Channel") == [(18, 1)]
    assert blocks(FIXED, "Channel", "Ch 31", column="channel:slot=Channel") == [(31, 1)]
    with pytest.raises(rwa.InputError, match=r"ITU channel at 193.1 THz, or slot 31 at 194.4 THz"):
        blocks(FIXED, "Channel", "Ch 31")


@pytest.mark.parametrize(
    ("instance", "headers", "cells", "message"),
    [
        (FLEXIBLE, "Channel", "9", "its width is not given"),
        (FLEXIBLE, "Channel;Mode", "9;400G-8QAM", "there is no mode '400G-8QAM'"),
        (FLEXIBLE, "Channel;Slots;Mode", "9;4;400G-16QAM", "has 4 slots, and its mode"),
        (FLEXIBLE, "Channel;Slots", "9;75", "looks like GHz"),
        (FLEXIBLE, "Channel;Slots;Width (GHz)", "9;6;50", "disagree"),
        (FLEXIBLE, "First slot;Last slot;Slots", "9;14;5", "disagree"),
        (FLEXIBLE, "First slot;Last slot", "14;9", "ends below its start"),
        (FLEXIBLE, "Channel;Slots;Frequency", "9;6;193.1", "disagree"),
        (FLEXIBLE, "Channel;Slots;Backup route", "9;6;a-c-b", "'Backup route' looks as if"),
        (FIXED, "Channel;Frequency", "5;193.1", "disagree"),
        (FIXED, "Frequency", "193.15", "not the centre of a slot"),
        (FIXED, "Frequency", "31", "must be a frequency"),
        (NO_GRID, "ITU channel", "31", "needs --grid"),
    ],
)
def test_what_is_in_doubt_is_refused(blocks, instance, headers, cells, message):
    with pytest.raises(rwa.InputError, match=message):
        blocks(instance, headers, cells)
