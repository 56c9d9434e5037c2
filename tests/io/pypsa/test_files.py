import pytest
from pytest import approx

import energygraph as eg
from energygraph.cli import main
from tests.io.pypsa.both import network


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["grid.nc", "grid"])
def test_command_line_takes_pypsas_files(name, tmp_path):
    original, path = network(), tmp_path / name
    (original.export_to_netcdf if path.suffix else original.export_to_csv_folder)(path)
    assert main(["solve", str(path), "--out", str(tmp_path / "results")]) == 0
    assert eg.load_results(tmp_path / "results").objective == approx(6000)
    assert main(["check", str(path)]) == main(["plot", str(path), "--out", str(tmp_path / "graph.png")]) == 0


def test_what_is_no_network_is_named(tmp_path):
    (tmp_path / "broken.nc").write_text("no netCDF")
    for thing, message in [
        (tmp_path / "broken.nc", "broken.nc: PyPSA cannot read it"),
        (tmp_path / "absent.nc", "absent.nc: there is no such file"),
        (tmp_path, "neither a netCDF file"),
        (7, "takes a pypsa.Network or a path"),
    ]:
        with pytest.raises(eg.InputError, match=message):
            eg.from_pypsa(thing)
