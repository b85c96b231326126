import pytest

import blastnet


@pytest.fixture
def imported(run, write, tmp_path):
    """The model of `out.yaml`, which is imported from a file with this name and content."""

    def convert(name, content, *words):
        done = run("import", write(name, content), *words, "-o", "out.yaml", "--force")
        assert done.code == 0, done.err
        return blastnet.load(tmp_path / "out.yaml")

    return convert


@pytest.fixture
def header(tmp_path):
    """The comments at the top of `out.yaml`, as one line."""
    return lambda: (tmp_path / "out.yaml").read_text(encoding="utf-8").split("\nblastnet: 1")[0].replace("\n#", "")


@pytest.fixture
def refused(run, write, tmp_path):
    """What is said of a file that cannot be imported."""

    def convert(name, content, *words):
        write(name, content)
        done = run("import", name, *words, "-o", "refused.yaml")
        assert (done.code, (tmp_path / "refused.yaml").exists()) == (2, False), done.err
        return done.out + done.err

    return convert
