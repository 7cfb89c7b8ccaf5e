"""Power flow against pandapower's own, and what a model's notes and refusals say."""

import copy
import json
from importlib import import_module

import numpy as np
import pandapower as pp
import pandapower.networks as shipped
import pytest
from pandapower.control import ConstControl, ContinuousTapControl, DiscreteTapControl
from typer.testing import CliRunner

from flexdesk.main import app
from flexdesk_conflicts.grid import quick
from flexdesk_conflicts.grid.cases import INTACT
from flexdesk_conflicts.grid.flows import Grid
from flexdesk_conflicts.grid.models import DoubleFault
from flexdesk_conflicts.grid.survey import survey
from flexdesk_conflicts.network.agreement import by_engine
from flexdesk_conflicts.network.from_pandapower import convert
from flexdesk_conflicts.network.model_file import read_model
from flexdesk_shared.errors import Refusal
from tests.conflicts.test_power_flow import ring

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore")]
CABLE = {"r_ohm_per_km": 0.1, "x_ohm_per_km": 0.12, "c_nf_per_km": 250, "max_i_ka": 0.4}
TAPS = {"tap_side": "hv", "tap_neutral": 0, "tap_min": -3, "tap_max": 3, "tap_pos": 0}


def written(net):
    return pp.to_json(net).encode()


def spur(load_mw=4, **load):
    net = pp.create_empty_network()
    pp.create_buses(net, 2, 11)
    pp.create_ext_grid(net, 0)
    pp.create_line_from_parameters(net, 0, 1, 5, **CABLE)
    pp.create_load(net, 1, load_mw, 1, **load)
    return net


def everything():
    """A 132 kV source feeds two 33 kV busbars with a coupler, and a ring and spurs below them."""
    net = pp.create_empty_network(sn_mva=10)
    for index, kv in {0: 132, 1: 33, 2: 33, 3: 33, 4: 33, 5: 33, 7: 11, 9: 6.6, 12: 33}.items():
        pp.create_bus(net, kv, index=index)
    pp.create_ext_grid(net, 0, 1.01)
    taps = TAPS | {"tap_step_percent": 1.5, "tap_changer_type": "Ratio", "shift_degree": 30}
    for busbar in (1, 2):
        pp.create_transformer_from_parameters(
            net, 0, busbar, 45, 132, 33, 0.4, 14, 20, 0.1, df=0.8, **taps
        )
    DiscreteTapControl(net, [0, 1], 1.015, 1.035)
    pp.create_switch(net, 1, 2, "b")
    pp.create_line_from_parameters(net, 1, 3, 4, parallel=2, name="Twin", **CABLE)
    pp.create_line_from_parameters(net, 2, 4, 6, df=0.9, **CABLE)
    pp.create_switch(net, 4, pp.create_line_from_parameters(net, 3, 4, 3, **CABLE), "l", False)
    pp.create_line_from_parameters(net, 1, 4, 3, in_service=False, **CABLE)
    booster = TAPS | {"tap_changer_type": "Ideal", "tap_step_degree": 0.5, "tap_pos": 1}
    pp.create_transformer_from_parameters(net, 3, 5, 20, 33, 33, 0.3, 8, 0, 0, **booster)
    pp.create_impedance(net, 5, 4, 0.01, 0.02, 20)
    windings = (33, 11, 6.6, 15, 10, 5, 9, 9, 9, 0.3, 0.3, 0.3, 10, 0.1)
    pp.create_transformer3w_from_parameters(
        net, 4, 7, 9, *windings, tap_step_percent=2, tap_changer_type="Ratio", **TAPS
    )
    ContinuousTapControl(net, 0, 1.0, side="mv", element="trafo3w")
    pp.create_switch(net, 3, 12, "b", z_ohm=0.5)
    pp.create_gen(net, 5, 6, vm_pu=1.02, min_q_mvar=-0.1, max_q_mvar=0.1)
    pp.create_load(net, 3, 8, 3, scaling=2)
    pp.create_load(net, 7, 6, 2, const_z_p_percent=40, const_i_p_percent=30, const_i_q_percent=100)
    pp.create_load(net, 9, 2, 1)
    pp.create_ward(net, 12, 1, 0.2, 0.5, 0.1)
    pp.create_storage(net, 2, 3, 10)
    pp.create_shunt(net, 4, -1)
    return net


@pytest.fixture(scope="module")
def model():
    return read_model(written(everything()), "net.json")


def solved(net, *out, **options):
    net = copy.deepcopy(net)
    for table, index in out:
        net[table].at[index, "in_service"] = False
    pp.runpp(net, run_control=True, numba=False, lightsim2grid=False, **options)
    return net


def flow(tmp_path, net, *options):
    (tmp_path / "net.json").write_bytes(written(net))
    done = CliRunner().invoke(
        app, ["network", "flow", str(tmp_path / "net.json"), *options], catch_exceptions=False
    )
    return done.stdout


def test_the_command_gives_what_pandapower_gives_and_leaves_out_what_is_out(tmp_path):
    net = everything()
    found = json.loads(flow(tmp_path, net, "--fault", "line:0", "--fault", "trafo:0", "--json"))
    expected = solved(net, ("line", 0), ("trafo", 0))
    assert (found["engine"], found["converged"]) == ("lightsim2grid", True)
    voltages = {f"bus:{index}": pu for index, pu in expected.res_bus.vm_pu.items()}
    assert {e["name"]: e["vm_pu"] for e in found["buses"]} == pytest.approx(voltages, abs=1e-4)
    live = [("line", 1), ("line", 2), ("trafo", 1), ("trafo", 2), ("trafo3w", 0)]
    loadings = {f"{t}:{n}": expected[f"res_{t}"].loading_percent[n] for t, n in live}
    ours = {each["name"]: each["loading_percent"] for each in found["branches"]}
    assert ours == pytest.approx(loadings, abs=0.05)


def test_the_two_engines_agree_under_every_fault_with_services_and_base_load(model):
    ours, theirs = Grid(model), Grid(by_engine(model, quick=False))
    at = ours.bus("bus:7")
    given = ((at, 2e6), (ours.bus("bus:2"), -1e6)), ((ours.bus("bus:3"), 9e6, 2e6),)
    studies = [
        (grid.under_every_fault(*given), grid.with_each(((at, 5e5),), *given, grid.faults[2]))
        for grid in (ours, theirs)
    ]
    for one, other in zip(*studies, strict=True):
        assert one.converged.tolist() == other.converged.tolist()
        assert one.converged.mean() > 0.8
        for name, within in {
            "loading": 0.05,
            "voltage_pu": 1e-4,
            "active_w": 2e3,
            "infeed_w": 2e3,
        }.items():
            assert getattr(one, name) == pytest.approx(
                getattr(other, name), abs=within, nan_ok=True
            )


def test_a_fault_takes_one_of_two_circuits_or_one_busbar_of_two(model):
    grid, net = Grid(model), everything()
    study = grid.under([grid.fault_on("Twin (circuit 2)"), grid.fault_on("busbar bus 2")])
    net.line.at[0, "parallel"] = 1
    expected = solved(net).res_line.loading_percent[0]
    assert study.loading[0, grid.branch("line:0/1")] == pytest.approx(expected, abs=0.05)
    dead = [grid.buses[at] for at in np.flatnonzero(np.isnan(study.voltage_pu[1]))]
    assert dead == ["bus 2"]


def test_a_service_is_steady_whatever_the_load_beside_it_does():
    model = read_model(written(spur(const_z_p_percent=100)), "net.json")
    for grid in (Grid(model), Grid(by_engine(model, quick=False))):
        study = grid.under([INTACT], ((1, -3e6),))
        pu, sent_w = study.voltage_pu[0, 1], study.active_w[0, 0]
        loss_w = 3 * (study.loading[0, 0] * 4) ** 2 * 0.5
        assert sent_w - loss_w == pytest.approx(4e6 * pu**2 + 3e6, rel=1e-3)


def test_a_fault_that_leaves_only_the_source_loses_the_load_in_either_engine():
    model = read_model(written(spur()), "net.json")
    for grid in (Grid(model), Grid(by_engine(model, quick=False))):
        study = grid.under_every_fault()
        assert study.lost_w.tolist() == [0, 4e6, 4e6, 4e6]
        assert np.isfinite(study.voltage_pu[:, 0]).tolist() == [True, True, False, True]


def test_a_survey_gives_voltages_against_limits_load_lost_and_double_faults():
    grid = Grid(read_model(ring(5.5), "ring.json"), [DoubleFault(first="west", second="tie")])
    found = survey(grid, grid.faults[1:])
    assert [(each.name, each.overloaded) for each in found.branches][::2] == [
        ("west", True),
        ("tie", False),
    ]
    lost = {each.fault: each.load_mw for each in found.load_lost}
    assert lost == {
        "busbar Harbury": 11,
        "busbar Warwick": 5.5,
        "busbar Southam": 5.5,
        "west and tie": 5.5,
    }
    assert not any(each.outside_limits for each in found.buses)
    sagging = survey(grid, grid.faults[1:], ((1, 150e6, 150e6),)).buses[0]
    assert (sagging.name, sagging.outside_limits, sagging.lowest.fault) == ("Warwick", True, "west")
    assert (sagging.least_pu, sagging.most_pu) == (0.94, 1.06)


def test_a_models_own_voltage_limits_come_before_the_statutory_ones(tmp_path):
    net = spur()
    net.bus["min_vm_pu"] = [0, 0.99]
    table = flow(tmp_path, net)
    assert "0.94 to 1.06" in table
    assert "0.99 to 1.06   Outside limits" in table


def test_where_the_quick_engine_differs_pandapower_is_used_and_a_note_says_so(monkeypatch):
    monkeypatch.setattr(quick, "added_va", lambda count, *_: np.zeros(count))
    net = shipped.case9()
    model = read_model(written(net), "net.json")
    assert Grid(model).engine == "pandapower"
    assert "differs from pandapower's under a fault on line" in model.notes[0]


def test_reactive_limits_are_enforced_only_if_asked_for(model):
    limited = read_model(written(everything()), "net.json", reactive_limits=True)
    voltages = [
        (g := Grid(m)).under([INTACT]).voltage_pu[0, g.bus("bus:5")] for m in (model, limited)
    ]
    expected = solved(everything(), enforce_q_lims=True).res_bus.vm_pu[5]
    assert voltages == pytest.approx([1.02, expected])
    assert abs(expected - 1.02) > 1e-3


def test_what_is_not_modelled_is_named_and_nothing_that_a_file_names_is_run():
    net = spur()
    ConstControl(net, "load", "p_mw", 0)
    pp.create_asymmetric_load(net, 1, 0.1)
    net["relays"] = net.load.copy()
    net.user_pf_options = {"trafo_loading": "power"}
    data = written(net).replace(b"pandapower.control.controller.const_control", b"no_such_module")
    notes = "\n".join(read_model(data, "net.json").notes)
    for words in ('"relays"', '"ConstControl"', '"trafo_loading"', "(asymmetric_load:0)"):
        assert words in notes
    (note,) = read_model(ring().replace(b'"tan1"', b'"colour": 1, "tan1"'), "ring.json").notes
    assert note == 'these attributes of "line" are not modelled: "colour"'


@pytest.mark.parametrize(
    ("table", "column", "value", "words"),
    [
        ("load", "p_mw", 9000, "does not converge even with the network intact"),
        ("load", "bus", 8, "net.json load:0: its bus, 8, is not a bus"),
        ("line", "r_ohm_per_km", np.nan, "net.json line:0: it has no r_ohm_per_km"),
        ("line", "length_km", 0, "line:0: it has no impedance"),
        ("ext_grid", "in_service", False, "no source"),
    ],
)
def test_a_model_that_cannot_be_solved_is_refused_with_its_cause(table, column, value, words):
    net = spur()
    net[table].at[0, column] = value
    with pytest.raises(Refusal, match=words):
        read_model(written(net), "net.json")


def test_a_frequency_that_is_no_number_is_named():
    with pytest.raises(Refusal, match="its f_hz must be a number over 0"):
        read_model(written(spur()).replace(b'"f_hz": 50.0', b'"f_hz": "N/A"'), "net.json")


def test_a_native_model_is_refused_if_it_does_not_solve_and_loads_transformers_by_current():
    with pytest.raises(Refusal, match="does not converge"):
        read_model(ring(90_000), "ring.json")
    document = json.loads(ring(4, spur=True))
    data = document["data"]
    data["source"][0]["u_ref"], data["node"][1]["u_rated"] = 0.9, 11e3
    ends = {
        name: value for name, value in data["line"].pop(0).items() if name[:2] in ("id", "fr", "to")
    }
    data["transformer"] = [
        ends
        | {"u1": 33e3, "u2": 11e3, "sn": 5e6, "uk": 0.01, "pk": 0, "i0": 0, "p0": 0, "clock": 0}
        | {"winding_from": 1, "winding_to": 1, "tap_side": 0, "tap_size": 330, "tap_nom": 0}
        | {"tap_pos": 0, "tap_min": -15, "tap_max": 15}
    ]
    grid = Grid(read_model(json.dumps(document).encode(), "ring.json"))
    assert grid.under([INTACT]).loading[0, 1] == pytest.approx(80 / 0.9, abs=0.01)
    regulator = {"id": 40, "regulated_object": 10, "status": 1, "control_side": 1}
    data["transformer_tap_regulator"] = [regulator | {"u_set": 11e3, "u_band": 200}]
    grid = Grid(read_model(json.dumps(document).encode(), "ring.json"))
    assert grid.with_each(((1, 1e4),), (), (), INTACT).voltage_pu[:, 1] == pytest.approx(
        1, abs=0.01
    )


@pytest.mark.parametrize("module", ["flows", "hierarchy", "models", "sensitivities", "siting"])
def test_the_last_releases_names_still_import(module):
    old, new = (
        import_module(f"flexdesk_conflicts.{each}.{module}") for each in ("network", "grid")
    )
    assert all(getattr(old, name) is getattr(new, name) for name in old.__all__)


def test_the_last_release_can_study_what_this_one_stores():
    net = shipped.case14()
    model = read_model(written(net), "net.json")
    as_then = Grid(model.but(compiled=None)).under_every_fault()
    flows_w = 1e6 * solved(net).res_line.p_from_mw.to_numpy()
    assert as_then.active_w[0, : len(net.line)] == pytest.approx(flows_w, rel=1e-4)
    dataset, labels, frequency_hz = convert(json.loads(written(spur())), "net.json", [])
    assert (len(dataset["node"]), labels[2], frequency_hz) == (2, ("", "line", 0), 50)
