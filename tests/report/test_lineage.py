import hashlib

from climate_orsa.report.layering import layers
from climate_orsa.report.sections import lineage
from report.releases import QUARTER, edition


def test_a_link_takes_a_spot_of_its_own_in_each_column_and_shortcuts_are_dropped():
    layout = layers({"a": set(), "b": set(), "first": {"a"}, "second": {"a", "b", "first"}}, ["a", "b"])
    assert sorted(layout.routes) == [
        [(0, "a"), (1, "first")],
        [(0, "b"), (1, "second"), (2, "second")],
        [(1, "first"), (2, "second")],
    ]
    assert layout.heights[1, "first"] != layout.heights[1, "second"]


def test_the_hashes_are_those_of_the_files_on_disk(awkward):
    graph, table = lineage.section(edition(awkward)).blocks
    paths = [*awkward.glob(f"inputs/{QUARTER}/*.csv"), *awkward.glob("inputs/common/*.csv")]
    hashes = {
        path.relative_to(awkward).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest() for path in paths
    }
    assert dict(row.cells for row in table.rows[:-1]) == hashes
    assert {node.content for node in graph.nodes if node.content} == {
        content[:8] for content in hashes.values()
    }
