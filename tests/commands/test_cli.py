import os
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import matplotlib.image
import pandas as pd
import pytest

import energygraph as eg
from energygraph import demo
from energygraph.cli import main
from energygraph.solvers.pipeline import Solver


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a command line in an empty folder, and gives its status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        try:
            status = main(line.split())
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def solves(monkeypatch):
    """The settings of every solve so far."""
    seen = []
    before_each_solve(monkeypatch, lambda solver: seen.append(solver.settings))
    return seen


def before_each_solve(monkeypatch, action):
    real = Solver.solve

    def solve(solver, *arguments):
        action(solver)
        return real(solver, *arguments)

    monkeypatch.setattr(Solver, "solve", solve)


def write_model(demand=(40, 80, 40, 80), **peaker):
    """Steps of 1, 1, 1 and 3 hours. The costs are 400 + 1400 + 400 + 3 * 1400, and the prices 10, 30, 10, 30."""
    system = eg.EnergySystem(pd.date_range("2030-01-01", periods=4, freq="h"), end="2030-01-01 06:00")
    system.add(
        eg.Bus("power"),
        eg.Source("cheap", outputs={"power": eg.Flow(nominal_capacity=50, variable_costs=10)}),
        eg.Source("peaker", outputs={"power": eg.Flow(nominal_capacity=100, variable_costs=30, **peaker)}),
        eg.Sink("demand", inputs={"power": eg.Flow(nominal_capacity=1, fix=demand)}),
    )
    system.save("model")


def contents():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


def rows(printed):
    return [line.split() for line in printed.splitlines()]


def test_it_runs_as_a_module_and_passes_on_its_status():
    command = [sys.executable, "-m", "energygraph", "check", "no such model"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (1, "error: no such model: there is no such folder or file\n")


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes")
def test_output_that_nobody_reads_is_no_error_message(tmp_path):
    command = [sys.executable, "-m", "energygraph", "init", tmp_path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


def test_version(run):
    assert run("--version") == (0, f"energygraph {eg.__version__}\n", "")


@pytest.mark.parametrize("options", ["", "--window 1", "--window 2h --overlap 1 --checkpoint kept"])
def test_solve_prints_and_saves_the_optimum(run, options):
    write_model()
    status, printed, errors = run(f"solve model --out results {options}")
    assert (status, errors) == (0, "")
    assert eg.load_results("results").objective == pytest.approx(6400)
    for row in ["power 23.33 10.00 30.00", "peaker 3,600.00", "cheap 2,800.00", "Objective: 6,400.00"]:
        assert row.split() in rows(printed)


@pytest.mark.parametrize(("options", "count"), [("", 1), ("--window 2", 2)])
def test_solver_options_reach_every_solve(run, solves, options, count):
    write_model(commitment=eg.Commitment(startup_costs=5), minimum=0.2)
    status, printed, _ = run(f"solve model --out results --mip-gap 0.001 --time-limit 30 {options}")
    assert [(settings.mip_gap, settings.time_limit) for settings in solves] == [(0.001, 30)] * count
    assert (status, "Prices (integers fixed)" in printed) == (0, True)


def test_the_solvers_own_options_keep_their_types(run, solves):
    write_model(commitment=eg.Commitment(startup_costs=5), minimum=0.2)
    own = "--option presolve=off --option random_seed=3 --option mip_abs_gap=0.5 --option mip_detect_symmetry=false"
    status, printed, _ = run(f"solve model --out results --pricing none {own}")
    assert (status, "Prices" in printed) == (0, False)
    assert repr(list(solves[0].options.values())) == "['off', 3, 0.5, False]"
    assert "presolv" in run("solve model --out results --option presolv=off")[2]


def test_solve_prints_what_was_built_and_the_carbon_price(run):
    """Wind at 50 replaces 4 of the 10 from coal at 20, so a tonne is worth 30."""
    system = eg.EnergySystem(pd.date_range("2030-01-01", periods=2, freq="h"))
    system.add(
        eg.Bus("power"),
        eg.Source("coal", outputs={"power": eg.Flow(variable_costs=20, emission_factor=1)}),
        eg.Source("wind", outputs={"power": eg.Flow(nominal_capacity=eg.Investment(ep_costs=100))}),
        eg.Sink("demand", inputs={"power": eg.Flow(nominal_capacity=10, fix=1)}),
        eg.EmissionLimit("carbon", limit=12),
    )
    system.save("model")
    printed = rows(run("solve model --out results")[1])
    assert ["wind", "->", "power", "4.00"] in printed
    assert ["carbon", "30.00"] in printed
    eg.Plan(lambda scenario: system, scenarios={"dry": 0.25, "wet": 0.75}).save("plan")
    assert "carbon" in run("solve plan --out results")[1]
    assert run("plot results --kind capacities")[1] == "Drew capacities.png\n"
    assert run("plot results --kind revenue")[1] == "Drew revenue.png, of the run wet\n"
    system["wind", "power"].nominal_capacity, system["wind", "power"].variable_costs = 10, 50
    system.save("model")
    assert ["carbon", "30.00", "30.00", "30.00"] in rows(run("solve model --out results --window 1")[1])


@pytest.mark.parametrize(
    "options", ["", "--kind dispatch --of power --start 1 --resample 2h", "--kind price_map --time 2030-01-01T01:00"]
)
def test_results_can_be_drawn(run, options):
    write_model()
    run("solve model --out results")
    name = f"{options.split()[1] if options else 'topology'}.png"
    assert run(f"plot results {options}") == (0, f"Drew {name}\n", "")
    assert matplotlib.image.imread(name).std() > 0


def test_a_plan_is_drawn_by_run(run):
    write_model()
    eg.Plan(lambda scenario: eg.load("model"), scenarios={"dry": 0.5, "wet": 0.5}).save("plan")
    assert run("solve plan --out results")[0] == 0
    assert run("plot plan")[1] == "Drew topology.png, of the run wet\n"
    assert run("plot results --kind prices --run dry")[1] == "Drew prices.png, of the run dry\n"
    assert "the plan has 'dry', 'wet'" in run("plot results --run damp")[2]


def test_a_report_of_a_solve_is_that_of_its_saved_results(run):
    pytest.importorskip("plotly")
    write_model()
    assert run("solve model --out results --report Study.html")[0] == 0
    assert run("report results --title Study") == (0, "Wrote report.html\n", "")
    assert "6,400" in Path("report.html").read_text("utf-8")
    assert Path("report.html").read_bytes() == Path("Study.html").read_bytes()


def test_overlap_lets_a_window_look_ahead(run):
    """The peaker can rise by 20 an hour, so it must be at 10 in the step before it is needed at 30."""
    write_model(positive_gradient_limit=0.2)
    assert run("solve model --out results --window 1")[0] == 1
    assert run("solve model --out results --window 1 --overlap 1")[0] == 0


@pytest.mark.parametrize("name", ["model", "model.xlsx"])
def test_the_first_model_can_be_checked_solved_rolled_and_drawn(run, name):
    assert run(f"init {name}")[0] == 0
    assert run(f"check {name}") == (0, f"{name}: no faults in 8 nodes, 8 flows and 24 steps\n", "")
    assert run(f"solve {name} --out results-{name}")[0] == 0
    assert run(f"solve {name} --out results-{name} --window 12h --overlap 12h")[0] == 0
    assert len(eg.load_results(f"results-{name}").flows) == 24
    assert run(f"plot {name}")[0] == 0
    assert matplotlib.image.imread("topology.png").std() > 0


@pytest.mark.parametrize(("name", "start"), [("a.png", b"\x89PNG"), ("a.SVG", b"<?xml"), ("new/a.pdf", b"%PDF")])
def test_a_picture_of_ours_is_replaced(run, name, start):
    write_model()
    assert [run(f"plot model --out {name}")[0] for _ in range(2)] == [0, 0]
    assert Path(name).read_bytes().startswith(start)


def test_check_lists_all_faults_at_once(run):
    write_model()
    flows = Path("model/flows.csv")
    flows.write_bytes(flows.read_bytes().replace(b",50,", b",-50,").replace(b",30", b",thirty"))
    status, _, errors = run("check model")
    assert status == 1
    assert all(part in errors for part in ("flows.csv", "-50", "thirty"))


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("", 2, "COMMAND"),
        ("solve model", 2, "--out"),
        ("solve model --out new --overlap 0", 2, "--overlap needs --window"),
        ("solve model --out new --checkpoint kept", 2, "--checkpoint needs --window"),
        ("solve model --out new --mip-gap 1%", 2, "--mip-gap"),
        ("solve model --out=", 2, "not the name of a folder"),
        ("solve modle --out new", 1, "did you mean 'model'"),
        ("solve model --out new --window 0", 1, "window must be at least 1"),
        ("solve model --out new --window soon", 1, "window must be"),
        ("solve model --out new --time-limit -1", 1, "seconds above 0"),
        ("solve model --out model", 1, "not an earlier save of this kind"),
        ("solve model --out .", 1, "not an earlier save of this kind"),
        ("solve model --out mine", 1, "not an earlier save of this kind"),
        ("solve model --out mine/topology.png", 1, "not an earlier save of this kind"),
        ("solve model --out mine/topology.png/new", 1, "cannot be written"),
        ("solve model --out new.csv", 1, "a folder or an .xlsx workbook"),
        ("solve model --out new --window 2 --checkpoint new/kept", 1, "separate folders"),
        ("solve model --out new --window 2 --checkpoint mine", 1, "neither empty nor a checkpoint"),
        ("check mine", 1, "is missing"),
        ("init model", 1, "exists already"),
        ("init mine/topology.png", 1, "exists already"),
        ("plot model --out new.doc", 1, "must end in .png"),
        ("plot model --out mine/topology.png", 1, "so it is kept"),
        ("plot model --kind prices", 1, "not saved results"),
        ("plot model --start 2", 2, "--kind topology takes no --start"),
        ("plot model --kind dispatch", 2, "needs --of"),
        ("plot model --run 2030", 1, "no periods or scenarios"),
        ("report model", 1, "not saved results"),
        ("solve model --out new --report new.pdf", 1, "must end in .html"),
        ("solve model --out new --report new/a.html", 1, "--out and --report need separate"),
        ("solve model --out new --option presolve", 2, "NAME=VALUE"),
        ("demo --out mine", 1, "so it is kept"),
        ("demo --out mine/topology.png", 1, "cannot be written"),
    ],
)
def test_a_mistake_is_named_before_any_solve_and_changes_nothing(run, solves, line, status, message):
    write_model()
    Path("mine").mkdir()
    Path("mine/topology.png").write_text("my own")
    before = contents()
    ended, printed, errors = run(line)
    assert (ended, printed, solves) == (status, "", [])
    assert message in errors.splitlines()[-1]
    assert contents() == before


@pytest.mark.skipif(os.name != "posix" or os.geteuid() == 0, reason="needs file permissions that bind")
@pytest.mark.parametrize("locked", ["results", "results/flows.csv"])
def test_read_only_results_are_noticed_before_the_solve(run, solves, locked):
    write_model()
    run("solve model --out results")
    Path(locked).chmod(0o555)
    assert (run("solve model --out results")[0], len(solves)) == (1, 1)


def test_a_missing_solver_is_named(run):
    write_model()
    status, _, errors = run("solve model --out results --solver nonesuch")
    assert (status, "'nonesuch'" in errors) == (1, True)


@pytest.mark.parametrize("options", ["", "--window 3"])
def test_an_infeasible_model_says_what_is_short(run, options):
    write_model(demand=(40, 80, 180, 80))
    status, _, errors = run(f"solve model --out results {options}")
    assert status == 1
    assert "bus 'power' is 30 short at 2030-01-01 02:00" in errors
    assert not Path("results").exists()


def test_a_failed_rolling_run_saves_the_results_so_far(run):
    write_model(demand=(40, 80, 180, 80))
    status, _, errors = run("solve model --out results --window 1")
    assert status == 1
    assert "(2 steps) in results\n" in errors and "error: window 3 of 4" in errors
    assert eg.load_results("results").objective == pytest.approx(1800)


@pytest.mark.parametrize(("out", "beside"), [("run.1", "run.1-partial"), ("run.xlsx", "run-partial.xlsx")])
def test_partial_results_do_not_replace_earlier_ones(run, out, beside):
    write_model()
    run(f"solve model --out {out}")
    write_model(demand=(40, 80, 180, 80))
    assert beside in run(f"solve model --out {out} --window 1")[2]
    assert [eg.load_results(name).objective for name in (out, beside)] == pytest.approx([6400, 1800])


def test_ctrl_c_keeps_what_is_done_and_the_same_command_goes_on(run, solves, monkeypatch, ctrl_c):
    write_model()
    line = "solve model --out results --window 1 --checkpoint kept"
    with monkeypatch.context() as patch:
        before_each_solve(patch, lambda _: len(solves) == 2 and signal.raise_signal(signal.SIGINT))
        assert run(line) == (130, "", "Saved the results so far (2 steps) in results\ninterrupted\n")
    assert (run(line)[0], len(solves)) == (0, 4)
    assert eg.load_results("results").objective == pytest.approx(6400)


def test_results_are_not_lost_if_their_place_is_taken_during_the_solve(run, monkeypatch, tmp_path):
    write_model()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    before_each_solve(monkeypatch, lambda _: Path("results").write_text("my own"))
    status, _, errors = run("solve model --out results")
    (refuge,) = tmp_path.glob("energygraph-results-*")
    assert (status, str(refuge) in errors) == (1, True)
    assert eg.load_results(refuge).objective == pytest.approx(6400)


@pytest.mark.filterwarnings("default")
def test_a_warning_is_one_line(run):
    write_model()
    Path("model/to do.csv").write_text("a,b\n1,2\n")
    status, _, errors = run("check model")
    assert (status, errors.count("\n"), errors.startswith("warning: ")) == (0, 1, True)


def test_demo_prints_prices_and_costs_and_draws_two_pictures(run):
    status, printed, errors = run("demo --out new/pictures")
    assert (status, errors) == (0, "")
    assert {"Prices", *demo.ZONES, "Costs", "gas_supply", "Objective:"} <= {row[0] for row in rows(printed) if row}
    for name in ("topology", "dispatch"):
        assert matplotlib.image.imread(f"new/pictures/{name}.png").std() > 0


def test_the_market_week_is_repeatable_and_believable():
    first, second = (eg.Model(demo.market_week()).solve(threads=1) for _ in range(2))
    pd.testing.assert_frame_equal(first.flows, second.flows)
    prices = first.prices[list(demo.ZONES)]
    assert 30 < prices["north"].mean() < prices["centre"].mean() < prices["south"].mean() < 120
    assert prices.min().min() < 1 and 100 < prices.max().max() < 200
