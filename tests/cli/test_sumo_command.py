from pathlib import Path


def test_a_solved_plan_goes_to_sumo(railspec):
    railspec("solve . -o out")
    railspec("compile . --to sumo --plan out -o sumo")
    assert {path.name for path in Path("sumo").iterdir()} == {
        "line.sumocfg",
        "line.net.xml",
        "line.add.xml",
        "line.rou.xml",
    }
    routes = Path("sumo/line.rou.xml").read_text(encoding="utf-8")
    assert 'until="07:10:00" tripId="L1"' in routes and "L3" not in routes


def test_a_plan_that_cannot_be_used_writes_nothing(railspec):
    assert "takes no --plan" in railspec("compile . --to lp --plan out -o made", 2).stderr
    assert "missing.csv" in railspec("compile . --to sumo --plan missing.csv -o made", 2).stderr
    assert not Path("made").exists()
