import pytest

import rwa


@pytest.fixture
def read(tmp_path):
    """Reads a network and perhaps its traffic, each given as text or bytes."""

    def reader(network, traffic=None, name="file", **options):
        paths = [tmp_path / name, tmp_path / "traffic"]
        for path, content in zip(paths, (network, traffic or ""), strict=True):
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return rwa.read(paths[0], traffic and paths[1], **options)

    return reader
