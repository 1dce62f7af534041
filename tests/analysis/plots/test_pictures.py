import re
from xml.etree import ElementTree

import networkx
import numpy as np
import pytest
from hypothesis import given
from matplotlib.colors import to_rgb
from small_games import small_games

from byzsec.algorithms import Dynkin
from byzsec.analysis import (
    Attack,
    compare,
    decision_diagram,
    plot_adversary,
    plot_algorithm,
    plot_comparison,
    plot_diagram,
    plot_simulations,
    plot_values,
    simulate,
)
from byzsec.discretize import ContinuousGame, FiniteGame, Strategy
from byzsec.discretize.finite.tables import history_tree
from byzsec.discretize.tree import flatten
from byzsec.solvers import solve


def stop_in_diagram(graph, history, unit="slot"):
    state = graph.graph["start"]
    for slot, rank in history:
        edges = {
            target: edge["probability"]
            for _, target, edge in graph.out_edges(state, data=True)
            if edge["rank"] == rank and edge[f"first_{unit}"] <= slot <= edge[f"last_{unit}"]
        }
        assert sum(edges.values()) == pytest.approx(1)
        stop = edges.pop("take", 0)
        state = next(iter(edges), None)
    return stop


@given(small_games())
def test_walking_the_diagram_gives_the_strategy(game):
    strategy = solve(game, method="sequence-form").algorithm
    graph = decision_diagram(strategy)
    assert networkx.is_directed_acyclic_graph(graph)
    matters = flatten(strategy._grid.decisions_that_matter(strategy.stops))
    for (history, stop), counts in zip(strategy.rows(), matters, strict=True):
        if counts:
            assert stop_in_diagram(graph, history) == pytest.approx(stop, abs=1e-11)


def test_equal_subtrees_are_merged():
    game = FiniteGame(4, 6)
    coin = Strategy(game, [np.full(layer.shape, 0.5) for layer in history_tree(game).layers])
    assert set(decision_diagram(coin)) == {"1.1", "2.1", "3.1", "4.1", "take"}


def test_pictures_show_the_solutions_numbers():
    solution = solve(FiniteGame(3, 8))
    bars = plot_algorithm(solution.algorithm).axes[0].patches
    assert [bar.get_height() for bar in bars[:4]] == [
        solution.algorithm(((s, 1),)) for s in range(4)
    ]
    no_reds = sum(weight for each, weight in solution.adversary if not each.reds)
    assert plot_adversary(solution).axes[0].patches[0].get_height() == pytest.approx(no_reds)
    assert plot_comparison(compare(solution)).axes[0].patches[0].get_width() == pytest.approx(
        solution.value
    )
    band = solve(ContinuousGame(3), cells=1)
    assert plot_values([solution], [band]).axes[0].lines[0].get_ydata()[0] == solution.value


@pytest.mark.parametrize(
    "game", [FiniteGame(1, target=1), FiniteGame(2), FiniteGame(5, 2, "random")], ids=str
)
def test_odd_games_can_be_drawn(game):
    solution = solve(game)
    pictures = plot_algorithm(solution.algorithm), plot_adversary(solution)
    for picture in (*pictures, plot_diagram(decision_diagram(solution.algorithm))):
        assert str(game) in picture.get_suptitle()


@pytest.mark.parametrize(
    ("view", "name", "start"),
    [
        ("rules", "a.png", b"\x89PNG"),
        ("adversary", "a.SVG", b"<?xml"),
        ("diagram", "a.pdf", b"%PDF"),
    ],
)
def test_show_draws_in_the_format_of_the_name(view, name, start, byzsec, tmp_path):
    solve(FiniteGame(3, 4), output=tmp_path / "s.json")
    assert byzsec(f"show --as {view}", tmp_path / "s.json", "--plot", tmp_path / name).status == 0
    assert (tmp_path / name).read_bytes().startswith(start)


def test_graphml_holds_the_whole_diagram(byzsec, tmp_path):
    graph = decision_diagram(solve(FiniteGame(3, 8), output=tmp_path / "s.json").algorithm)
    byzsec("show --as diagram", tmp_path / "s.json", "--plot", tmp_path / "d.graphml")
    read = networkx.read_graphml(tmp_path / "d.graphml")
    assert (set(read), read.number_of_edges()) == (set(graph), graph.number_of_edges())
    assert stop_in_diagram(read, ((0, 1), (5, 2))) == stop_in_diagram(graph, ((0, 1), (5, 2)))


def test_labels_stay_as_they_are_typed():
    estimate = simulate(Dynkin(), Attack("none", 3), 10, 1)
    names = ["_s.json", "a$b$[/c].json"]
    figure = plot_simulations({name: [(4**k, estimate) for k in range(9)] for name in names}, "n")
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert [text.get_text() for text in figure.legends[0].get_texts()] == names
    ticks = [label.get_text() for label in figure.axes[0].get_xticklabels()]
    assert "1,000" in ticks
    assert "$" not in "".join(ticks)


def test_every_edge_of_the_graphml_has_an_id_of_its_own(byzsec, tmp_path):
    solve(FiniteGame(3, 8), output=tmp_path / "s.json")
    shown = byzsec("show --as diagram --json --plot", tmp_path / "d.graphml", tmp_path / "s.json")
    edges = ElementTree.parse(tmp_path / "d.graphml").findall(".//{*}edge")
    assert len({edge.get("id") for edge in edges}) == len(edges) == len(shown.json["edges"])


def test_a_panel_agrees_with_its_line_of_the_summary():
    """After a repeated slot this strategy passes, and neither may count that."""
    game = FiniteGame(4, 8)
    layers = history_tree(game).layers
    stops = [np.zeros(layer.shape) for layer in layers]
    stops[2][:, 0] = (np.diff(layers[2].slots) > 0).all(axis=1)
    panels = {axes.get_title(): axes for axes in plot_algorithm(Strategy(game, stops)).axes}
    chances = panels["Third arrival, best so far,\nafter a rise"].images[0].get_array()
    assert set(chances.compressed()) == {1}
    assert (
        "best so far, after a rise: take it\n"
        in decision_diagram(Strategy(game, stops)).graph["summary"]
    )


@pytest.fixture(scope="module")
def continuous():
    return solve(ContinuousGame(3), method="shifted-grid", cells=4)


def test_a_continuous_panel_is_the_chance_in_real_time(continuous):
    strategy = continuous.algorithm
    chances = plot_algorithm(continuous).axes[2].images[0].get_array()
    for row, column in (20, 350), (200, 340), (250, 359), (100, 101):
        first, second = ((each + 0.5) / len(chances) for each in (row, column))
        passed = 1 - strategy.pick_probability([(first, 1)])
        taken = strategy.pick_probability([(first, 1), (second, 2)])
        assert chances[row, column] == pytest.approx(taken / passed)
    assert chances.max() > 0


def test_walking_a_continuous_diagram_gives_the_strategy(continuous):
    strategy, graph = continuous.algorithm, decision_diagram(continuous)
    for history, stop in strategy.rows():
        if len(history) == 1 or strategy.stop_probability(history[:1]) < 1:
            in_times = [(strategy.knots.times[slot], rank) for slot, rank in history]
            assert stop_in_diagram(graph, in_times, "time") == pytest.approx(stop, abs=1e-11)


def test_reds_are_drawn_in_red(continuous):
    for solution in continuous, solve(FiniteGame(4, 4)):
        lines = plot_adversary(solution).axes[1].lines
        colours = np.array([to_rgb(line.get_color()) for line in lines])
        assert (colours[:, 0] > 1.5 * colours[:, 1:].max(axis=1)).all()


def test_a_large_diagram_fits_a_page_and_names_only_states_that_it_draws():
    game, random = FiniteGame(4, 16), np.random.default_rng(0)
    figure = plot_diagram(
        Strategy(game, [random.random(layer.shape) for layer in history_tree(game).layers])
    )
    text = "\n".join(each.get_text() for each in figure.axes[0].texts)
    assert set(re.findall(r"go to\s+(\d\S+)", text)) <= set(re.findall(r"STATE (\S+):", text))
    assert max(figure.get_size_inches()) < 12
    assert "graphml" in figure.get_supxlabel()
    assert "simplify" in figure.get_supxlabel()


def test_the_diagram_of_three_elements_is_drawn_whole():
    graph = decision_diagram(solve(FiniteGame(3)))
    assert len([t for t in plot_diagram(graph).axes[0].texts if t.get_text()]) == len(graph) - 1
