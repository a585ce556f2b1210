import pytest

from hmmtts.errors import InputError
from hmmtts.training.recipe import RECIPES, load_recipe


@pytest.mark.parametrize("path", sorted(RECIPES.glob("*.toml")), ids=lambda path: path.stem)
def test_every_shipped_recipe_loads_and_is_listed(path):
    assert "cluster" in [stage.name for stage in load_recipe(path.stem).stages]
    assert f"`{path.stem}`" in (RECIPES / "README.md").read_text()


@pytest.mark.parametrize("name", ["wsj0", "wsjcam0"])
def test_the_wsj_recipes_have_the_papers_settings_and_hold_speakers_out(name):
    recipe = load_recipe(name)
    assert (recipe.settings.rate, recipe.settings.order, recipe.settings.alpha) == (16000, 39, 0.42)
    assert (recipe.part, recipe.experiment["part"]) == ("train", "test")
    assert {x.settings["transform"] for x in recipe.stages if x.name == "normalise"} == {"cmllr"}
    assert {"t1", "t7-multi"} <= set(recipe.experiment["methods"])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_recipe_extends_another_however_it_was_saved(tmp_path, encoding):
    path = tmp_path / "my café.toml"
    path.write_bytes(
        '# café\r\nextends = "single"\r\n\r\n[analysis]\r\norder = 24\r\n'.encode(encoding)
    )
    recipe = load_recipe(path)
    assert (recipe.settings.order, recipe.stages) == (24, load_recipe("single").stages)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('extends = "single"\n[analysis]\nordr = 24', "did you mean 'order'"),
        ('[[stages]]\nname = "monophone"', "did you mean 'monophones'"),
        ('[[stages]]\nname = "monophones"\npases = 2', "did you mean 'passes'"),
        ('[[stages]]\nname = "monophones"\npasses = "2"', "make it a whole number"),
        ('[[stages]]\nname = "cluster"', "needs contexts before it"),
        ('extends = "single"\n[analysis]\nrate = 10', "keep it from 8000"),
        ('extends = "single"\n[analysis]\ngamma = -0.4', "-1 over a whole number"),
        ('extends = "mine.toml"', "extends itself"),
        ("stages = [", "not valid TOML"),
        ("", "no cluster stage"),
    ],
)
def test_a_fault_names_the_file_and_the_remedy(tmp_path, text, message):
    (tmp_path / "mine.toml").write_text(text)
    with pytest.raises(InputError, match=rf"mine\.toml: .*{message}"):
        load_recipe(tmp_path / "mine.toml")
