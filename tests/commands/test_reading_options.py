"""What settles an ambiguous file can be given on the command line."""

from energygraph.cli import main


def test_series_is_printed_as_plain_csv(tmp_path, capsys):
    file = tmp_path / "prices.csv"
    file.write_text("t;node;=x\n01.02.2030;a;1.234\n01.02.2030;b;0\n02.02.2030;a;2.000\n02.02.2030;b;0\n")
    command = ["series", str(file), "--where", "node=a", "--tz", "Europe/Berlin"]
    assert main(command) == 1
    assert "On the command line: --dayfirst | --no-dayfirst" in capsys.readouterr().err
    assert main([*command, "--dayfirst"]) == 1
    assert "On the command line: --decimal MARK" in capsys.readouterr().err
    assert main([*command, "--dayfirst", "--decimal", ","]) == 0
    assert capsys.readouterr().out == "time,'=x\n2030-02-01 00:00:00+01:00,1234.0\n2030-02-02 00:00:00+01:00,2000.0\n"


def test_model_with_ambiguous_dates(tmp_path, capsys):
    (tmp_path / "buses.csv").write_text("label\nel\n")
    (tmp_path / "sources.csv").write_text("label\ngas\n")
    (tmp_path / "sinks.csv").write_text("label\nload\n")
    (tmp_path / "flows.csv").write_text("source,target,nominal_capacity,fix\ngas,el,,\nel,load,1,load\n")
    (tmp_path / "series.csv").write_text("time,load\n01/02/2030 00:00,1\n01/02/2030 01:00,2\n")
    assert main(["check", str(tmp_path)]) == 1
    assert "--dayfirst" in capsys.readouterr().err
    assert main(["check", str(tmp_path), "--no-dayfirst"]) == 0
