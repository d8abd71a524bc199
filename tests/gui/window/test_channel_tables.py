from engine import synthesize
from gui.report.channels import write_channel_tables
from tests.sky import grid
from tests.support import SIX_BITS, design

DUAL = grid(2, element="patch", element_polarisation="dual", roll_deg=45)


class Tables(dict):
    """Stands for the pages: under each heading, the columns by their headers."""

    def heading(self, title, rows=0):
        self.title = title

    def text(self, words, size):
        self[self.title]["note"] = words

    def table(self, headers, rows):
        self[self.title] = dict(zip(headers, zip(*rows, strict=True), strict=True))


def tables_of(job):
    write_channel_tables(tables := Tables(), synthesize(job))
    return tables


def test_ideal_excitations_give_each_port_and_its_roll():
    (table,) = tables_of(design(DUAL, {"polarisation": "x"})).values()
    elements, ports, rolls, *_ = table.values()
    assert "".join(elements) == "11223344" and "".join(ports) == "xy" * 4 and set(map(float, rolls)) == {45}


def test_a_shared_channel_has_one_row_and_the_rolls_go_with_the_places():
    array = DUAL | {"subarray_size": [2, 1], "failed": [1]}
    tables = tables_of(design(array, {"polarisation": "x"}, hardware=SIX_BITS | {"quantise": "round"}))
    settings, places = tables["Settings, by channel"], tables["Where each element is"]
    channels, elements, ports, *_ = settings.values()
    assert "".join(channels) == "1234" and "".join(ports) == "xyxy" and elements[0] == elements[1] != elements[2]
    assert "off" not in settings["As built\n(dB)"] and places["Switched"] == ("off",) * 2 + ("on",) * 6
    assert not any("Roll" in header for header in settings) and any("Roll" in header for header in places)


def test_ideal_subarrays_are_set_by_channel_and_before_their_feed():
    array = grid(2, 4, subarray_size=[1, 2], subarray_feed=[[1, 30], [1, -30]])
    tables = tables_of(design(array))
    settings, places = tables["Ideal settings, by channel"], tables["Where each element is"]
    assert "".join(settings["Channel"]) == "1234" and "".join(places["Channel"]) == "12123434"
    assert set(map(float, settings["Phase\n(°)"])) == {0} and "fixed feed" in settings["note"]
