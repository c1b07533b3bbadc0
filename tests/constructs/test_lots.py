def test_a_quantity_fills_whole_lots_or_fits_into_them(project):
    exact = "var x >= 25\nlots n { quantity x size 12 }\nminimize o: x + n"
    enough = "var x >= 25\nlots n { at_least x size 12 }\nminimize o: x + n"
    assert (project.solve(exact).objective, project.solve(enough).objective) == (39, 28)
